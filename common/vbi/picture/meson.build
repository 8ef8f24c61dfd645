common_sources += files('field-parity.c', 'rate.c', 'reader.c')
