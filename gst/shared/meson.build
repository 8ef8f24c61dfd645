plugin_sources += files(
  'gststddebug.c',
  'gststddownstream.c',
  'gststderror.c',
  'gststdmember.c',
  'gststdmessagequeue.c',
  'gststdnorm.c',
)
