project(
  'netlib-loess',
  'c',
  version: '1.3.0',
  license: 'BSD-3-Clause',
  meson_version: '>=1.3',
  default_options: ['c_std=c11', 'buildtype=release', 'b_ndebug=if-release', 'warning_level=2'],
)

for_python = get_option('python')
if for_python
  py = import('python').find_installation(pure: false)
  package_dir = py.get_install_dir() / 'netlib_loess'
endif

subdir('engine')
if for_python
  subdir('netlib_loess')
  subdir('vendor')
endif
