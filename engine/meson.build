cc = meson.get_compiler('c')
engine_deps = [cc.find_library('m', required: false), dependency('threads')]
public_include = include_directories('include')
engine_include = [public_include, include_directories('src', '../vendor/constants')]

# No fused multiply-add unless a kernel asks for one: distances and cuts are compared to the last
# bit. The two -fno flags only drop errno and exception flags, which lets plain loops vectorise.
engine_args = ['-D_GNU_SOURCE', '-ffp-contract=off', '-fno-math-errno', '-fno-trapping-math']

instruction_sets = {'baseline': []}
if host_machine.cpu_family() == 'x86_64'
  engine_args += '-DNL_X86_KERNELS'
  instruction_sets += {
    'avx2': ['-mavx2', '-mfma'],
    'avx512': ['-mavx512f', '-mavx512dq', '-mfma', '-mpopcnt', '-mprefer-vector-width=512'],
  }
endif

parts = []
foreach name, flags : instruction_sets
  parts += static_library(
    'kernels_' + name,
    'src/numeric/kernels.c',
    c_args: engine_args + flags + ['-DNL_KERNEL_TABLE=nl_kernels_' + name],
    include_directories: engine_include,
    gnu_symbol_visibility: 'hidden',
    pic: true,
  )
endforeach

stages = {
  'interface': 'array_factors array_local arrays calls_1992 problem record remedies struct_fit struct_infer',
  'fit': 'advice approximations distributions fit predict robust',
  'operator': 'band deltas diagonal operator rows tiles',
  'surface': 'grow interpolate tree',
  'local': 'local_fit local_models neighbours sample solve',
  'model': 'editions prepare validate',
  'numeric': 'dispatch floyd_rivest select sort',
  'runtime': 'memory messages parallel run',
}
sources = []
foreach folder, names : stages
  foreach name : names.split()
    sources += files('src' / folder / name + '.c')
  endforeach
endforeach
parts += static_library(
  'stages',
  sources,
  c_args: engine_args,
  include_directories: engine_include,
  gnu_symbol_visibility: 'hidden',
  pic: true,
)

headers = files('include/loess.h', 'include/loess_arrays.h')
# A wheel cannot hold the symbolic links of a versioned library.
placement = for_python ? {'install_dir': package_dir} : {'soversion': 1}
library = shared_library(
  'netlib_loess',
  link_whole: parts,
  dependencies: engine_deps,
  install: true,
  kwargs: placement,
)

if for_python
  py.install_sources(headers, subdir: 'netlib_loess/include')
else
  install_headers(headers)
  import('pkgconfig').generate(
    library,
    name: 'netlib-loess',
    filebase: 'netlib-loess',
    description: 'The 1992 loess interface of Cleveland, Grosse and Shyu, reimplemented',
  )
endif

if get_option('tests')
  subdir('tests')
endif
