guest = find_program('run')
guest_env = element_test_env + {
  'GST_REGISTRY': meson.current_build_dir() / 'registry.bin',
  'GUEST_SHARE': meson.project_source_root() + ':' + meson.project_build_root(),
  'GST_TRACERS': '',
  'CK_DEFAULT_TIMEOUT': '120',
}

# Each entry is a gst-check program, run in a guest of its own. docs/guest.md
# lists the keys.
guest_tests = []
subdir('capture')
subdir('output')
subdir('grabbers')
subdir('boards')
subdir('audio')
subdir('record')

foreach t : guest_tests
  name = 'guest-' + t['name']
  if 'command' in t
    command = t['command']
  else
    command = executable(name, t['sources'],
      dependencies: [element_test_deps, t.get('dependencies', [])])
  endif
  # The runner keeps the time, by clocks that the host's load does not move.
  test(name, guest,
    args: command,
    env: guest_env + {'GUEST_TIMEOUT': t.get('timeout', 900).to_string()}
      + t.get('env', {}),
    depends: [plugin, t.get('depends', [])],
    suite: t.get('suite', 'guest'),
    priority: 10,
    timeout: 0)
endforeach

test('guest-runner', find_program('check-runner'), env: guest_env,
  depends: plugin, suite: 'guest', timeout: 0)

# The runner builds its own static copy. This one shows the warnings.
if host_machine.cpu_family() == 'x86_64'
  executable('mount-share', 'mount-share.c')
endif
