common_sources += files(
  'controller.c',
  'edid.c',
  'formats.c',
  'media.c',
  'pads.c',
  'route.c',
  'source.c',
  'topology.c',
)
