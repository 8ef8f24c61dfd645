sim_sources = files(
  'card/card.c', 'card/profiles.c', 'card/script.c', 'card/traits.c',
  'card/values.c', 'card/wire.c',
  'content/broadcast.c', 'content/compressed.c', 'content/picture.c',
  'content/timecode.c',
  'driver/buffer-ioctls.c', 'driver/buffer.c', 'driver/capture.c',
  'driver/controls.c', 'driver/device.c', 'driver/events.c',
  'driver/file-io.c', 'driver/formats.c', 'driver/geometry.c',
  'driver/inputs.c', 'driver/ioctl.c', 'driver/output.c', 'driver/queue.c',
  'driver/standards.c', 'driver/stream.c', 'driver/syscalls.c', 'driver/vbi.c',
  'libc/epoll.c', 'libc/files.c', 'libc/paths.c', 'libc/poll.c', 'libc/time.c',
  'media/board.c', 'media/graph.c', 'media/subdev.c', 'media/video.c',
  'time/clock.c', 'time/threads.c', 'time/wait.c',
)

# The library defines both the plain and the 64-bit or fortified form of a
# function, so the headers must not turn one into the other. ThreadSanitizer
# calls some of them before it is ready for instrumented code.
sim_lib = shared_library('v4l2std-sim', sim_sources,
  c_args: ['-U_FILE_OFFSET_BITS', '-U_TIME_BITS', '-U_FORTIFY_SOURCE',
    '-fno-sanitize=thread'],
  dependencies: [common_dep, dependency('dl'), dependency('threads')],
  gnu_symbol_visibility: 'hidden')

sim_dep = declare_dependency(
  link_with: sim_lib,
  include_directories: include_directories('.'),
  dependencies: glib_dep)

# A program that was built without a sanitizer needs its runtime preloaded too.
sim_preload = ['libv4l2std-sim.so']
foreach sanitizer, runtime : {'address': 'asan', 'thread': 'tsan'}
  if cc.get_id() == 'gcc' and get_option('b_sanitize').contains(sanitizer)
    sim_preload += run_command(cc.cmd_array(),
      '-print-file-name=lib@0@.so'.format(runtime), check: true).stdout().strip()
  endif
endforeach
if 'LD_PRELOAD' in element_test_env
  sim_preload += element_test_env['LD_PRELOAD']
endif

# LD_PRELOAD cannot take a path that has a space in it.
sim_test_env = element_test_env + {
  'LD_LIBRARY_PATH': meson.current_build_dir(),
  'LD_PRELOAD': ':'.join(sim_preload),
}

subdir('checks')
