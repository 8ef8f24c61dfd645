common_sources += files(
  'clock-map.c',
  'fit.c',
  'frame-counter.c',
  'signal-clock.c',
  'slot.c',
  'timestamp.c',
  'timecode.c',
  'timeline.c',
)
