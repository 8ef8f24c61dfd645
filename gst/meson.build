gst_version = '>= 1.22'
# These apply only where a wrap stands in for the system's GStreamer.
gst_options = ['tests=disabled', 'examples=disabled', 'doc=disabled']
gst_deps = [
  dependency('gstreamer-1.0', version: gst_version,
    default_options: gst_options),
  dependency('gstreamer-base-1.0', version: gst_version),
  dependency('gstreamer-video-1.0', version: gst_version,
    default_options: gst_options + ['gl=disabled', 'orc=disabled']),
  dependency('gstreamer-allocators-1.0', version: gst_version),
  dependency('gstreamer-audio-1.0', version: gst_version),
]
gudev_dep = dependency('gudev-1.0', required: get_option('gudev'))

plugin_sources = files('gststdplugin.c')
subdir('shared')
subdir('timing')
subdir('memory')
subdir('device')
subdir('picture')
subdir('vbi')
subdir('capture')
subdir('audio')
subdir('output')
subdir('provider')

config = configuration_data()
config.set_quoted('PACKAGE', meson.project_name())
config.set_quoted('VERSION', meson.project_version())
config.set('HAVE_GUDEV', gudev_dep.found())
configure_file(output: 'config.h', configuration: config)

plugin_inc = include_directories('.')

plugin_install_dir = get_option('libdir') / 'gstreamer-1.0'
plugin = library('gstv4l2std', plugin_sources,
  include_directories: plugin_inc,
  dependencies: [common_dep, gst_deps, gudev_dep],
  gnu_symbol_visibility: 'hidden',
  install: true,
  install_dir: plugin_install_dir)
plugin_build_dir = meson.current_build_dir()

# For programs that link the plugin in.
meson.override_dependency('gstv4l2std',
  declare_dependency(link_with: plugin, dependencies: gst_deps))
if get_option('default_library') != 'shared'
  import('pkgconfig').generate(plugin,
    description: 'GStreamer plugin for standards-based video and VBI',
    libraries: gst_deps,
    install_dir: plugin_install_dir / 'pkgconfig')
endif

subdir('record')

plugin_path = get_option('prefix') / plugin_install_dir
summary('Installs into', plugin_path)
summary('Hot-plug', gudev_dep.found(), bool_yn: true)
if plugin_path != gst_deps[0].get_variable('pluginsdir', default_value: '')
  summary('Note', ['GStreamer does not look there by itself: configure with',
    'its own prefix (--prefix=/usr), or add the folder to GST_PLUGIN_PATH'])
endif
