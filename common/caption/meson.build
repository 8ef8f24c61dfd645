common_sources += files('cea708.c')
