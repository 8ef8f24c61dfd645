picture_signals_dep = declare_dependency(
  link_with: static_library('picture-signals', 'pictures.c',
    dependencies: vbi_signals_dep),
  include_directories: include_directories('.'),
  dependencies: vbi_signals_dep)

# Emulation is too slow for the false lines, which prove nothing new there.
test('picture-lines',
  executable('test-picture-lines', 'reader.c',
    dependencies: picture_signals_dep),
  args: meson.is_cross_build() ? ['-s', '/picture/false-lines'] : [],
  protocol: 'tap', suite: 'unit', timeout: 300)
