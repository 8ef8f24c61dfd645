common_sources += files(
  'clock-map.c',
  'fit.c',
  'frame-counter.c',
  'rate-check.c',
  'signal-clock.c',
  'slot.c',
  'timestamp.c',
  'timecode.c',
  'timeline.c',
)
