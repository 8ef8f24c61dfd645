foreach name : ['cpu', 'memory']
  benchmark('record-' + name, find_program('bench-record'), args: name,
    env: record_test_env, depends: [plugin, record, record_rig], timeout: 0)
endforeach
