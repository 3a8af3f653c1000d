f2py_dir = run_command(py, '-c', 'import numpy.f2py; print(numpy.f2py.get_include())', check: true).stdout().strip()
numpy_dir = run_command(py, '-c', 'import numpy; print(numpy.get_include())', check: true).stdout().strip()

wrapper = custom_target(
  input: '_binding/_engine.pyf',
  output: '_enginemodule.c',
  command: [py, '-m', 'numpy.f2py', '@INPUT@', '--quiet', '--no-wrap-functions', '--build-dir', '@OUTDIR@'],
)
# Meson refuses source and include paths inside the project, where a local venv's NumPy lies.
support = custom_target(
  output: 'fortranobject.c',
  command: [py, '-c', 'import shutil, sys; shutil.copy(*sys.argv[1:])', f2py_dir / 'fortranobject.c', '@OUTPUT@'],
)

py.extension_module(
  '_engine',
  [wrapper, support],
  c_args: ['-w', '-I' + numpy_dir, '-I' + f2py_dir],
  link_with: library,
  install: true,
  install_rpath: {'darwin': '@loader_path/..', 'windows': ''}.get(host_machine.system(), '$ORIGIN/..'),
  subdir: 'netlib_loess/_binding',
)

caches = ['__pycache__']
packages = '''
  _base _binding _cli _drawing _inputs _inputs/formula _linear _model _model/limits _smoothing
  _published _tables _tables/sheets _tables/values analysis compat local plots ports
  ports/_builtin ports/_causes
'''
foreach package : packages.split()
  caches += package / '__pycache__'
endforeach
install_subdir(
  '.',
  install_dir: package_dir,
  install_tag: 'python-runtime',
  exclude_files: ['meson.build', '_binding/_engine.pyf'],
  exclude_directories: caches,
)
