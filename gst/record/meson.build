record_option = get_option('record')
record_deps = [
  dependency('gstreamer-app-1.0', version: gst_version, required: record_option),
  # FFmpeg 5.1
  dependency('libavformat', version: '>= 59.27', required: record_option),
  dependency('libavcodec', required: record_option),
  dependency('libavutil', required: record_option),
  dependency('zvbi-0.2', required: record_option),
]

# A program that links the plugin in has no use for the command.
have_record = record_option.enabled() or not meson.is_subproject()
foreach dep : record_deps
  have_record = have_record and dep.found()
endforeach
summary('v4l2std-record', have_record, bool_yn: true)
if not have_record
  record = disabler()
  record_dep = disabler()
  subdir_done()
endif

record_deps += [gst_deps, m_dep]
record_lib = static_library('record',
  'backlog.c', 'captions.c', 'capture.c', 'cards.c', 'console.c', 'disk.c',
  'display.c', 'ebml.c', 'encoder.c', 'event.c', 'framemd5.c', 'journal.c',
  'levels.c', 'matroska.c', 'movie.c', 'names.c', 'options.c', 'overview.c',
  'preview-window.c', 'preview.c', 'recording.c', 'report.c', 'soundcheck.c', 'sources.c',
  'soundtrack.c', 'space.c',
  'subrip.c', 'teletext.c', 'text.c', 'thumbnail.c', 'trial.c',
  'unpack.c', 'writer.c',
  include_directories: plugin_inc, dependencies: record_deps)
record_dep = declare_dependency(link_with: record_lib,
  include_directories: plugin_inc, dependencies: record_deps)

record = executable('v4l2std-record', 'main.c', dependencies: record_dep,
  install: true)
install_man('v4l2std-record.1')
