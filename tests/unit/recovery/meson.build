recovery_tapes_dep = declare_dependency(
  link_with: static_library('recovery-tapes',
    'carousel.c', 'recording.c', 'tape.c',
    dependencies: common_dep),
  dependencies: common_dep)

recovery_conditions_dep = declare_dependency(
  link_with: static_library('recovery-conditions', 'conditions.c',
    dependencies: [recovery_tapes_dep, vbi_peers_dep]),
  dependencies: [recovery_tapes_dep, vbi_peers_dep])

# Emulation is slow, so there only what depends on the processor is run. GLib
# prints a plan for each -p, which is not valid TAP.
recovery_args = []
if meson.is_cross_build()
  foreach path : ['viterbi', 'slicer/live', 'slicer/real-tape', 'stream/525-lines']
    recovery_args += ['-p', '/recovery/' + path]
  endforeach
endif

test('recovery',
  executable('test-recovery',
    'main.c', 'rejection.c', 'repeats.c', 'slicer.c', 'streams.c', 'viterbi.c',
    dependencies: recovery_tapes_dep),
  args: recovery_args, suite: 'unit', timeout: 300,
  protocol: meson.is_cross_build() ? 'exitcode' : 'tap')

if not meson.is_cross_build()
  test('recovery-libzvbi',
    executable('test-recovery-libzvbi', 'peer.c',
      dependencies: recovery_conditions_dep),
    protocol: 'tap', suite: 'unit', timeout: 120)
endif
