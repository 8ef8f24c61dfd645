boards_cases_dep = declare_dependency(
  dependencies: [grabber_dep, support_dep],
  include_directories: include_directories('../capture'),
  link_with: static_library('guest-boards-cases',
    files('../capture/rig.c', '../capture/vivid.c',
      'adv7180.c', 'edid.c', 'provider.c', 'vimc.c'),
    include_directories: include_directories('../capture'),
    dependencies: [element_test_deps, grabber_dep, support_dep]))

# The groups of main.c. The decoder answers at three addresses.
foreach group, env : {
  'controller': {
    'GUEST_VIVID': 'none',
    'GUEST_MODULES': ';'.join('vimc', 'i2c-dev',
      'i2c-stub chip_addr=0x21,0x42,0x44', 'adv7180',
      meson.current_source_dir() / 'test-bridge'),
  },
  'cards': {},
}
  guest_tests += {
    'name': 'boards-' + group,
    'sources': files('main.c'),
    'dependencies': boards_cases_dep,
    'suite': 'drivers',
    'env': env + {'CK_RUN_CASE': group},
  }
endforeach
