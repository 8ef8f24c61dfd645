test('device',
  executable('test-device', 'content.c', 'decisions.c', 'drivers.c',
    'field-order.c', 'main.c', 'watchdog.c',
    dependencies: common_dep),
  protocol: 'tap',
  suite: 'unit')
