output_cases = executable('guest-output',
  '../capture/pattern.c', '../capture/rig.c', '../capture/vivid.c',
  'faults.c', 'frames.c', 'loop.c', 'loopback.c', 'm2m.c', 'main.c', 'vbi.c',
  include_directories: include_directories('../capture'),
  dependencies: [element_test_deps, support_dep])

# The groups of main.c.
foreach group : ['loop', 'faults']
  guest_tests += {
    'name': 'output-' + group,
    'command': [output_cases],
    'env': {'CK_RUN_CASE': group},
  }
endforeach

guest_tests += {
  'name': 'output-v4l2loopback',
  'command': [output_cases],
  'suite': 'drivers',
  'env': {
    'CK_RUN_CASE': 'v4l2loopback',
    'GUEST_MODULES': 'v4l2loopback-dkms video_nr=20',
  },
}

# The stock plugin makes its codec elements from the devices that it finds, so
# the registry is built in the guest.
guest_tests += {
  'name': 'output-m2m',
  'command': ['env', 'GST_REGISTRY=/tmp/registry.bin',
    'GST_REGISTRY_UPDATE=yes', output_cases],
  'suite': 'drivers',
  'env': {'CK_RUN_CASE': 'm2m', 'GUEST_MODULES': 'vicodec;vim2m default_transtime=1'},
}
