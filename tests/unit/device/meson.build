test('device',
  executable('test-device', 'decisions.c', 'drivers.c', 'field-order.c',
    'main.c', 'watchdog.c',
    dependencies: common_dep),
  protocol: 'tap',
  suite: 'unit')
