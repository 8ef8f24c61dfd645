plugin_sources += files(
  'gststdalsainput.c',
  'gststdaudiosrc.c',
  'gststdaudiostream.c',
)
