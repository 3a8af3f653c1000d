names = ['arrays', 'fortran_level', 'interface', 'order', 'random_fits', 'refusals', 'local_models', 'local_tree', 'series', 'sweep']
if cc.get_argument_syntax() == 'gcc' and host_machine.system() != 'darwin' and cc.has_link_argument('-Wl,--wrap=nothing')
  names += ['out_of_memory', 'memory_of_bindings']
endif
foreach name : names
  program = executable(
    'test_' + name,
    'test_' + name + '.c',
    c_args: engine_args + (meson.is_cross_build() ? ['-DCROSS_BUILD'] : []),
    include_directories: engine_include,
    link_whole: parts,
    link_args: name.contains('memory') ? ['-Wl,--wrap=malloc'] : [],
    dependencies: engine_deps,
  )
  foreach kernel, _ : instruction_sets
    test(
      name + ', ' + kernel,
      program,
      env: {'NETLIB_LOESS_KERNEL': kernel, 'UBSAN_OPTIONS': 'halt_on_error=1:print_stacktrace=1'},
      timeout: 600,
    )
  endforeach
endforeach
