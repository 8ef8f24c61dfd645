plugin_sources += files(
  'gststdallocator.c',
  'gststddmabufs.c',
  'gststddmadrm.c',
  'gststdimporter.c',
  'gststdimportpool.c',
  'gststdiomode.c',
  'gststdpixels.c',
  'gststdpool.c',
)
