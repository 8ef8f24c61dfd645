plugin_sources += files('gststdpicturelines.c')
