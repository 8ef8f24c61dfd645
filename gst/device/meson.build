plugin_sources += files(
  'gststdbinding.c',
  'gststdcard.c',
  'gststdcardaudio.c',
  'gststdcolorimetry.c',
  'gststdcontrols.c',
  'gststdfieldcheck.c',
  'gststdprobe.c',
  'gststdpicture.c',
  'gststdpixelformat.c',
  'gststdrecovery.c',
  'gststdreport.c',
  'gststdsettings.c',
)
