test('sound',
  executable('test-sound', 'pcm.c', dependencies: common_dep),
  protocol: 'tap',
  suite: 'unit')
