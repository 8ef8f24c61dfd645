plugin_sources += files(
  'gststddownstream.c',
  'gststderror.c',
  'gststdnorm.c',
  'gststdmessagequeue.c',
)
