cc = meson.get_compiler('c')
engine_deps = [cc.find_library('m', required: false)]
is_windows = host_machine.system() == 'windows'
if not is_windows
  engine_deps += dependency('threads')
endif
public_include = include_directories('include')
engine_include = [public_include, include_directories('src', '../vendor/constants')]

# No fused multiply-add unless a kernel asks for one: distances and cuts are compared to the last
# bit. The two -fno flags only drop errno and exception flags, which lets plain loops vectorise.
rounding = ['-ffp-contract=off', '-fno-math-errno', '-fno-trapping-math']
processor = host_machine.cpu_family()
is_plain = get_option('plain') or cc.get_id() not in ['gcc', 'clang', 'clang-cl']
engine_args = ['-DLOESS_BUILDING_LIBRARY']
if cc.get_id() == 'clang-cl'
  foreach flag : rounding
    engine_args += '/clang:' + flag
  endforeach
elif cc.get_argument_syntax() == 'msvc'
  engine_args += '/fp:precise'
else
  engine_args += cc.get_supported_arguments(rounding)
  engine_args += processor == 'x86' ? ['-msse2', '-mfpmath=sse'] : []
endif
if get_option('plain')
  engine_args += ['-DNL_PLAIN_C', cc.get_supported_arguments('-pedantic', '-Wvla', '-fno-strict-aliasing')]
endif

# GCC cannot align the stack of Windows for wide registers, so the assembler must not rely on it.
unaligned = is_windows and cc.get_id() == 'gcc' ? ['-Wa,-muse-unaligned-vector-move'] : []
instruction_sets = is_plain ? {'plain': []} : {'plain': [], 'baseline': []}
if not is_plain and processor == 'aarch64'
  instruction_sets += {'neon': []}
elif not is_plain and processor == 'x86_64' and (unaligned == [] or cc.has_multi_arguments(unaligned))
  instruction_sets += {
    'avx2': ['-mavx2', '-mfma', unaligned],
    'avx512': ['-mavx512f', '-mavx512dq', '-mfma', '-mpopcnt', unaligned]
    + cc.get_supported_arguments('-mprefer-vector-width=512'),
  }
endif

parts = []
foreach name, flags : instruction_sets
  engine_args += '-DNL_HAS_' + name.to_upper()
  parts += static_library(
    'kernels_' + name,
    ['src/numeric/kernels.c', 'src/sweep/lanes.c'],
    c_args: [engine_args, flags, '-DNL_BUILDING_' + name.to_upper(), '-DNL_INSTRUCTION_SET=' + name],
    include_directories: engine_include,
    gnu_symbol_visibility: 'hidden',
    pic: true,
  )
endforeach

stages = {
  'interface/arrays': 'factors local operator problem series stages',
  'interface/fortran': 'fits lowess report statistics stop workspace',
  'interface': 'calls_1992 record remedies storage struct_fit struct_infer words',
  'series': 'lines lowess many shared single',
  'fit': 'advice approximations distributions fit predict robust',
  'operator': 'band deltas diagonal operator rows tiles',
  'surface': 'groups grow interpolate rectangle tree',
  'local': 'blend curves fits tree',
  'neighbourhood': 'local_fit neighbours sample solve sorted_pass',
  'model': 'editions prepare validate',
  'sweep': 'batch cover power_tree stops sweep',
  'numeric': 'dispatch floyd_rivest select sort',
  'runtime': 'memory messages parallel platform run',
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

headers = files('include/loess.h', 'include/loess_arrays.h', 'include/loess_fortran.h')
# A wheel cannot hold the symbolic links of a versioned library.
placement = for_python ? {'install_dir': package_dir} : {'soversion': 1}
# Meson gives the install name only to a linker that it knows to be Apple's.
if host_machine.system() == 'darwin' and cc.get_linker_id() == 'ld.zigcc'
  placement += {'link_args': '-Wl,-install_name,@rpath/libnetlib_loess' + (for_python ? '' : '.1') + '.dylib'}
endif
library = shared_library(
  'netlib_loess',
  link_whole: parts,
  name_prefix: 'lib',
  dependencies: engine_deps,
  install: true,
  kwargs: placement,
)

subdir('linking')

if get_option('tests')
  subdir('tests')
endif
