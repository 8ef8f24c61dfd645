foreach name : ['speed', 'quality']
  benchmark('recovery-' + name,
    executable('bench-recovery-' + name, name + '.c', 'usage.c',
      dependencies: recovery_conditions_dep),
    timeout: 600)
endforeach

benchmark('recovery-repeats',
  executable('bench-recovery-repeats', 'deck.c', 'repeats.c', 'usage.c',
    dependencies: recovery_tapes_dep),
  timeout: 600)

benchmark('recovery-threads',
  executable('bench-recovery-threads', 'threads.c', 'usage.c',
    dependencies: recovery_tapes_dep),
  timeout: 600)
