test('media',
  executable('test-media', 'edid.c', 'graph.c', 'main.c', 'pads.c', 'routes.c',
    dependencies: common_dep),
  protocol: 'tap',
  suite: 'unit')
