# Each entry of guest_tests is a gst-check program, run in a guest of its own:
#   guest_tests += {'name': 'formats', 'sources': files('formats.c')}
# Optional keys: 'dependencies', 'timeout' (seconds), and 'env', a dictionary
# that may hold the runner's GUEST_* settings.
guest_tests = []
subdir('capture')
subdir('output')
subdir('grabbers')
subdir('boards')
subdir('audio')
subdir('record')

guest = find_program('run')
guest_env = element_test_env + {
  'GST_REGISTRY': meson.current_build_dir() / 'registry.bin',
  'GUEST_SHARE': meson.project_source_root() + ':' + meson.project_build_root(),
  'GST_TRACERS': '',
  'CK_DEFAULT_TIMEOUT': '120',
}

foreach t : guest_tests
  name = 'guest-' + t['name']
  # The runner keeps the time, since it may have to boot more than once.
  test(name, guest,
    args: executable(name, t['sources'],
      dependencies: [element_test_deps, t.get('dependencies', [])]),
    env: guest_env + {'GUEST_TIMEOUT': t.get('timeout', 400).to_string()}
      + t.get('env', {}),
    depends: plugin,
    suite: 'guest',
    priority: 10,
    timeout: 0)
endforeach

test('guest-runner', find_program('check-runner'), env: guest_env,
  depends: plugin, suite: 'guest', timeout: 0)
