common_sources += files('pcm.c', 'sample-counter.c')
