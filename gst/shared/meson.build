plugin_sources += files(
  'gststddebug.c',
  'gststddownstream.c',
  'gststddropmessage.c',
  'gststderror.c',
  'gststdnorm.c',
  'gststdmessagequeue.c',
)
