test('guest-record', find_program('check-grabbers'), args: 'on',
  env: guest_env + {
    'PYTHONDONTWRITEBYTECODE': '1',
    'PYTHONPATH': meson.project_source_root() / 'tests/docs',
    'V4L2STD_BUILD': meson.project_build_root(),
  },
  depends: [plugin, record, grabber], suite: 'drivers', protocol: 'tap',
  priority: 10, timeout: 0)
