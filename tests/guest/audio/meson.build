guest_tests += {
  'name': 'sound',
  'sources': files('sound.c'),
  'dependencies': [grabber_dep, support_dep],
  'suite': 'drivers',
  'env': {'GUEST_VIVID': 'none'},
}
