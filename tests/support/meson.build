support_lib = static_library('test-support', 'support.c',
  dependencies: [gst_check_dep, gst_app_dep])

support_dep = declare_dependency(
  link_with: support_lib,
  include_directories: include_directories('.'),
  dependencies: [gst_check_dep, gst_app_dep])

glib_locks_lib = shared_module('glib-locks', 'glib-locks.c',
  include_directories: root_inc,
  dependencies: [glib_dep, dependency('dl')],
  override_options: ['b_sanitize=none'],
  build_by_default: get_option('b_sanitize').contains('thread'))
if get_option('b_sanitize').contains('thread')
  element_test_env += {'LD_PRELOAD': glib_locks_lib.full_path()}
endif
