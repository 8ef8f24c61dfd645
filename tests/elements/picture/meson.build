picture_video_dep = declare_dependency(
  link_with: static_library('picture-video', 'video.c',
    dependencies: picture_signals_dep),
  include_directories: include_directories('.'),
  dependencies: picture_signals_dep)

test('picture',
  executable('test-picture', 'main.c',
    dependencies: [element_test_deps, picture_video_dep, support_dep]),
  suite: 'elements', env: element_test_env, depends: plugin, timeout: 300)
