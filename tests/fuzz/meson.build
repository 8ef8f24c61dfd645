fuzz_seeder = executable('fuzz-vbi-seeds', 'seeds.c',
  dependencies: vbi_signals_dep)

fuzz_targets = {
  'detect': {'dependencies': common_dep, 'objects': [], 'max_len': 65536},
  'slicer': {'dependencies': common_dep, 'objects': [], 'max_len': 65536},
  # The plugin exports nothing that would let its elements be linked in.
  'elements': {
    'dependencies': [element_test_deps, gudev_dep],
    'objects': plugin.extract_all_objects(recursive: false),
    'max_len': 16384,
  },
}

foreach name, target : fuzz_targets
  # Every build compiles the target, so that it cannot fall behind.
  code = static_library(f'fuzz-vbi-@name@-target', f'@name@.c',
    include_directories: plugin_inc, dependencies: target['dependencies'])

  if get_option('fuzz') > 0
    test(f'fuzz-vbi-@name@',
      executable(f'fuzz-vbi-@name@', link_whole: code,
        objects: target['objects'], dependencies: target['dependencies'],
        link_args: '-fsanitize=fuzzer'),
      args: [
        '-max_total_time=@0@'.format(get_option('fuzz')),
        '-max_len=@0@'.format(target['max_len']),
        # Otherwise the few inputs that train tape recovery take all the time.
        '-entropic_scale_per_exec_time=1',
        '-timeout=60',
        '-artifact_prefix=@0@/'.format(meson.current_build_dir()),
        # The fuzzer adds what it finds, so a later run goes on from there.
        custom_target(output: f'corpus-@name@',
          command: [fuzz_seeder, '@OUTPUT@']),
      ],
      suite: 'fuzz', timeout: 0)
  endif
endforeach
