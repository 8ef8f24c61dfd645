benchmark('vbi-speed',
  executable('bench-vbi-speed', 'speed.c', dependencies: vbi_peers_dep),
  timeout: 300)

benchmark('vbi-detect',
  executable('bench-vbi-detect', 'detect.c', dependencies: vbi_peers_dep),
  timeout: 300)

# With --huge it also tries 6 GB.
benchmark('vbi-file',
  executable('bench-vbi-file', 'file.c', dependencies: vbi_peers_dep),
  env: element_test_env, depends: plugin, timeout: 600)

benchmark('vbi-robustness',
  executable('bench-vbi-robustness', 'plot.c', 'robustness.c',
    dependencies: vbi_peers_dep),
  args: meson.current_build_dir(), timeout: 600)
