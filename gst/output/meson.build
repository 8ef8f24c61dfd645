plugin_sources += files(
  'gststdbasesink.c',
  'gststdoutputdevice.c',
  'gststdoutputqueue.c',
  'gststdscheduler.c',
  'gststdsinkformat.c',
  'gststdsinkpool.c',
  'gststdvbisink.c',
  'gststdvbiwriter.c',
  'gststdvideosink.c',
)
