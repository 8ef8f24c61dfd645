common_sources += files('field-order.c')
