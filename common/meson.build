common_sources = files('error.c')
subdir('device')
subdir('device/media')
subdir('timing')
subdir('sound')
subdir('video')
subdir('playout')
subdir('caption')
subdir('vbi')
subdir('vbi/detect')
subdir('vbi/picture')
subdir('vbi/recovery')

common_lib = static_library('v4l2std-common', common_sources,
  include_directories: root_inc,
  dependencies: [glib_dep, m_dep],
  gnu_symbol_visibility: 'hidden',
  pic: true)

common_dep = declare_dependency(
  link_with: common_lib,
  include_directories: root_inc,
  dependencies: [glib_dep, m_dep])
