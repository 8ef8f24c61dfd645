record_rig = shared_library('gstrig', 'broadcast.c', 'machine.c',
  '../audio/alsasrc.c', dependencies: [gst_deps, common_dep, sim_dep])

record_test_env = element_test_env + {
  'PYTHONDONTWRITEBYTECODE': '1',
  'PYTHONPATH': meson.project_source_root() / 'tests/docs',
  'V4L2STD_BUILD': meson.project_build_root(),
  'V4L2STD_PRELOAD': sim_test_env['LD_PRELOAD'],
}

test('record-modules',
  executable('test-record-modules', 'modules.c', dependencies: record_dep),
  suite: 'elements', protocol: 'tap',
  env: element_test_env + {'GST_REGISTRY_DISABLE': 'yes', 'GST_TRACERS': ''},
  timeout: 120)

# These start the command itself, which a cross build cannot.
foreach part : meson.is_cross_build() ? [] : ['files', 'faults', 'use']
  test('record-' + part, find_program('check-record'), args: part,
    suite: 'elements', env: record_test_env,
    depends: [plugin, record, record_rig], protocol: 'tap', timeout: 0)
endforeach
