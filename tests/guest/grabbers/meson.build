grabber_inc = include_directories('.')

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
    dependencies: [common_dep, dependency('libjpeg')]))

grabber = executable('grabber', 'command.c', dependencies: grabber_dep)
