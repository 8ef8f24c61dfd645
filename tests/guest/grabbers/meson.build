grabber_inc = include_directories('.')
jpeg_dep = dependency('libjpeg')

# For a gst-check program in the guest: see grabber.h.
grabber_dep = declare_dependency(
  include_directories: grabber_inc,
  dependencies: common_dep,
  link_with: static_library('grabbers',
    files(
      'chips/cx231xx.c', 'chips/decoder.c', 'chips/em2860.c', 'chips/mjpeg.c',
      'chips/scan.c', 'chips/sound.c', 'chips/stk1160.c', 'chips/usbtv.c',
      'chips/uvc.c', 'grabber.c', 'tape/marks.c', 'tape/script.c',
      'tape/tape.c', 'usb/descriptors.c', 'usb/port.c',
    ),
    include_directories: grabber_inc,
    dependencies: [common_dep, jpeg_dep]))

grabber = executable('grabber', 'command.c', dependencies: grabber_dep)

grabber_checks = executable('guest-grabbers',
  files(
    'checks/faults.c', 'checks/frames.c', 'checks/main.c', 'checks/pictures.c',
    'checks/rig.c', 'checks/sound.c', 'checks/standards.c', 'checks/uvc.c',
    'checks/vbi.c',
  ),
  dependencies: [element_test_deps, support_dep, grabber_dep, jpeg_dep,
    dependency('alsa')])

grabber_chips = ['usbtv', 'em2860-saa7113', 'em2860-tvp5150', 'stk1160',
  'cx231xx', 'uvc', 'uvc-mjpeg', 'uvc-hdmi']
foreach chip : grabber_chips
  guest_tests += {
    'name': 'grabber-' + chip,
    'command': grabber_checks,
    'suite': 'drivers',
    'timeout': 1800,
    'env': {'V4L2STD_CHIP': chip, 'GUEST_VIVID': 'none'},
  }
endforeach

guest_tests += {
  'name': 'grabber-command',
  'command': [files('checks/command'), grabber],
  'suite': 'drivers',
  'env': {'GUEST_VIVID': 'none'},
}
