plugin_sources += files(
  'gststdbinding.c',
  'gststdcard.c',
  'gststdcolorimetry.c',
  'gststdcontrols.c',
  'gststdprobe.c',
  'gststdpicture.c',
  'gststdpixelformat.c',
  'gststdreport.c',
  'gststdsettings.c',
)
