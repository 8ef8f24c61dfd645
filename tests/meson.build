zvbi_dep = dependency('zvbi-0.2')

if get_option('b_sanitize') != 'none'
  tools_dir = meson.current_source_dir() / 'tools'
  add_test_setup('sanitized', is_default: true, env: {
    # GStreamer's plugin scanner cannot load a sanitized plugin.
    'GST_REGISTRY_FORK': 'no',
    'G_SLICE': 'always-malloc',
    # gcc 12's LeakSanitizer can crash on the thread-local storage of a plugin.
    'ASAN_OPTIONS': 'verify_asan_link_order=0:intercept_tls_get_addr=0',
    'LSAN_OPTIONS': f'print_suppressions=0:suppressions="@tools_dir@/leaks.supp"',
    'UBSAN_OPTIONS': 'halt_on_error=1:print_stacktrace=1',
    # What the libraries do among themselves is beyond its sight.
    'TSAN_OPTIONS': 'ignore_noninstrumented_modules=1',
  })
endif

subdir('unit/device')
subdir('unit/media')
subdir('unit/timing')
subdir('unit/sound')
subdir('unit/playout')
subdir('unit/vbi')
subdir('unit/recovery')
subdir('unit/picture')
if not get_option('plugin')
  subdir_done()
endif

gst_check_dep = dependency('gstreamer-check-1.0', version: gst_version)
gst_app_dep = dependency('gstreamer-app-1.0', version: gst_version)
gst_audio_dep = dependency('gstreamer-audio-1.0', version: gst_version)
gst_net_dep = dependency('gstreamer-net-1.0', version: gst_version)

element_test_deps = [common_dep, gst_deps, gst_check_dep, gst_app_dep]

# Tests see only these stock plugins: a small registry loads quickly, and what
# else a machine has installed cannot change a result.
stock_plugins = [
  'alsa', 'app', 'audioconvert', 'audioparsers', 'audiorate', 'audioresample', 'audiotestsrc',
  'closedcaption', 'coreelements', 'coretracers', 'debug', 'debugutilsbad',
  'deinterlace', 'flac', 'gdp', 'isomp4', 'jpeg', 'matroska', 'mpegtsdemux', 'mpegtsmux',
  'multifile', 'playback', 'png', 'rawparse', 'teletext', 'timecode',
  'typefindfunctions', 'video4linux2', 'videoconvertscale', 'videocrop',
  'videorate', 'videotestsrc', 'x264',
]
stock_plugin_dir = meson.current_build_dir() / 'stock-plugins'
run_command('tools/link-plugins',
  gst_deps[0].get_variable('pluginsdir'), stock_plugin_dir, stock_plugins,
  check: true)

# A dictionary, so that a test can add to it with +.
element_test_env = {
  'GST_PLUGIN_PATH': plugin_build_dir,
  'GST_PLUGIN_SYSTEM_PATH': stock_plugin_dir,
  'GST_REGISTRY': meson.current_build_dir() / 'registry.bin',
  'CK_DEFAULT_TIMEOUT': '60',
}

subdir('support')
subdir('sim')
subdir('elements/timing')
subdir('elements/vbi')
subdir('elements/capture')
subdir('elements/output')
subdir('elements/cards')
subdir('elements/boards')
subdir('elements/embedding')
subdir('elements/audio')
subdir('elements/picture')
subdir('elements/recovery')
subdir('elements/record')
subdir('elements/released')
subdir('guest')
subdir('tools')
subdir('docs')
subdir('fuzz')
subdir('bench/vbi')
subdir('bench/recovery')
subdir('bench/capture')
subdir('bench/picture')
subdir('bench/record')
