vbi_signals_dep = declare_dependency(
  link_with: static_library('vbi-signals', 'files.c', 'signals.c',
    dependencies: common_dep),
  include_directories: include_directories('.'),
  dependencies: common_dep)

vbi_peers_dep = declare_dependency(
  link_with: static_library('vbi-peers', 'contest.c', 'peers.c',
    dependencies: [vbi_signals_dep, zvbi_dep]),
  dependencies: [vbi_signals_dep, zvbi_dep])

# Emulation is too slow for 100,000 rows of snow and for the search of layouts,
# which prove nothing new there.
test('vbi-signal',
  executable('test-vbi',
    'detect.c', 'kernels.c', 'layout.c', 'main.c', 'payload.c',
    'recordings.c', 'refusals.c', 'renderer.c', 'rig.c', 'slicer.c', 'stream.c',
    dependencies: vbi_signals_dep),
  args: meson.is_cross_build() ? ['-s', '/slicer/false-lines', '-s', '/detect'] : [],
  protocol: 'tap', suite: 'unit', timeout: 300)

if not meson.is_cross_build()
  test('vbi-peers',
    executable('test-vbi-peers', 'against-peers.c',
      dependencies: vbi_peers_dep),
    protocol: 'tap', suite: 'unit', timeout: 120)
endif
