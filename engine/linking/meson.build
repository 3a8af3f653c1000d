# What users' programs build with: small libraries that make a choice as they are linked, the headers,
# and the files for pkg-config and CMake.
choices = {}
foreach edition, number : {'1992': 0, '2006': 1, 'r': 2}
  choices += {
    edition: {
      'sources': ['lowesd.c'] + (number == 0 ? [] : ['setup.c']),
      'c_args': [
        '-DEDITION_NUMBER=@0@'.format(number),
        '-DEDITION_SETUP=loess_setup_' + edition,
        '-DEDITION_TRY_SETUP=loess_try_setup_' + edition,
      ],
    },
  }
endforeach
foreach precision, real : {'single': 'float', 'double': 'double', 'none': ''}
  defines = real == '' ? [] : ['-DLOWESS_REAL=' + real, '-DLOWESS_ROUTINE=loess_lowess_' + precision]
  choices += {'lowess_' + precision: {'sources': ['lowess.c'], 'c_args': defines}}
endforeach
foreach name, own : choices
  static_library(
    'netlib_loess_' + name,
    gnu_symbol_visibility: 'hidden',
    include_directories: public_include,
    override_options: ['b_coverage=false'],  # users' programs link these, without gcov
    pic: true,
    install: true,
    kwargs: own + (for_python ? {'install_dir': package_dir} : {}),
  )
endforeach

if for_python
  py.install_sources(headers, subdir: 'netlib_loess/include')
  cmake_dir = package_dir / 'cmake'
  places = {'LIBRARY_DIR': '..', 'INCLUDE_DIR': '../include'}
else
  install_headers(headers)
  import('pkgconfig').generate(
    name: 'netlib-loess',
    version: meson.project_version(),
    variables: {'edition': '1992', 'lowess': 'none'},
    extra_cflags: [
      '-DLOESS_DEFAULT_EDITION=${edition}',
      '-Dloess_setup=delete_the_old_loess_h_beside_your_source_and_build_again',
    ],
    libraries: ['-L${libdir}', '-lnetlib_loess_lowess_${lowess}', '-lnetlib_loess_${edition}', '-lnetlib_loess'],
    filebase: 'netlib-loess',
    description: 'The 1992 loess interface of Cleveland, Grosse and Shyu, reimplemented',
  )
  cmake_dir = get_option('libdir') / 'cmake' / 'netlib-loess'
  prefix = get_option('prefix')
  include_dir = import('fs').relative_to(prefix / get_option('includedir'), prefix / cmake_dir)
  places = {'LIBRARY_DIR': '../..', 'INCLUDE_DIR': include_dir.replace('\\', '/')}
endif
foreach name : ['netlib-loess-config.cmake', 'netlib-loess-config-version.cmake']
  configure_file(
    input: name + '.in',
    output: name,
    configuration: places + {'VERSION': meson.project_version()},
    install_dir: cmake_dir,
    install_tag: 'devel',
  )
endforeach
