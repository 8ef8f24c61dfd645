test('released-interface',
  executable('interface', 'interface.c', dependencies: [gst_deps, sim_dep]),
  args: files('interface.txt'),
  protocol: 'tap', suite: 'elements', env: sim_test_env, depends: plugin,
  timeout: 120)

test('released-files',
  executable('test-released-files', 'files.c',
    c_args: '-DFOLDER="@0@"'.format(meson.current_source_dir() / 'format-1'),
    dependencies: [element_test_deps, support_dep]),
  suite: 'elements', env: element_test_env, depends: plugin, timeout: 120)
