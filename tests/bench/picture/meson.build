benchmark('picture-lines',
  executable('bench-picture-lines', 'lines.c', dependencies: picture_video_dep),
  env: element_test_env, depends: plugin, timeout: 600)
