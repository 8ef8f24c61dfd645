common_sources += files(
  'aligner.c',
  'counter.c',
  'detection.c',
  'detector.c',
  'diagnosis.c',
  'fold.c',
  'frames.c',
  'probe.c',
  'rows.c',
  'samples.c',
  'signature.c',
  'vsync.c',
)
