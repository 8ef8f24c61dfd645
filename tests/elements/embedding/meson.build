test('embedding',
  executable('test-embedding', 'dmabuf.c', 'main.c', 'pads.c',
    dependencies: [element_test_deps, sim_dep, support_dep]),
  suite: 'elements', env: sim_test_env, depends: plugin, timeout: 300)
