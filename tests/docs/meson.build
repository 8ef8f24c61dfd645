test('reference', find_program('check-reference'),
  args: executable('reference', 'reference.c', dependencies: gst_deps),
  env: element_test_env, depends: plugin, suite: 'docs', timeout: 120)

# The docs may use any plugin that is installed.
docs_env = {
  'GST_PLUGIN_PATH': plugin_build_dir,
  'GST_REGISTRY': meson.current_build_dir() / 'registry.bin',
  'GST_TRACERS': '',
  'GUEST_SHARE': meson.project_build_root(),
  'PYTHONDONTWRITEBYTECODE': '1',
  'V4L2STD_BUILD': meson.project_build_root(),
}

docs_test = {
  'env': docs_env,
  'depends': [plugin, sim_lib, archive, record, record_rig, grabber],
  'protocol': 'tap',
  'timeout': 0,
}

pipelines = find_program('check-pipelines')
test('pipelines', pipelines, args: 'sim', suite: 'docs', kwargs: docs_test)
test('guest-pipelines', pipelines, args: 'guest', suite: 'drivers',
  kwargs: docs_test)
foreach name, guest_suite : {'examples': 'guest', 'demo': 'drivers'}
  check = find_program('check-' + name)
  test(name, check, args: 'sim', suite: 'docs', kwargs: docs_test)
  test('guest-' + name, check, args: 'guest', suite: guest_suite, priority: 10,
    kwargs: docs_test)
endforeach
