common_sources += files(
  'choice.c',
  'slotlog.c',
  'schedule.c',
  'vbi-feed.c',
)
