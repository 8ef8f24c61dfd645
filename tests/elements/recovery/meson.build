test('recovery-elements',
  executable('test-recovery-elements', 'main.c',
    dependencies: [element_test_deps, recovery_tapes_dep, sim_dep, support_dep]),
  suite: 'elements',
  env: sim_test_env,
  depends: plugin,
  timeout: 300)
