common_sources += files('content.c', 'field-order.c')
