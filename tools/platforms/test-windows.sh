# Builds a win_amd64 wheel with MinGW, installs it in a Windows CPython under wine, and runs the
# handbook, the recorded cases and the Python tests. Arguments go to pytest.
source "$(dirname "$0")/common.sh"
source tools/platforms/wine.sh
source tools/platforms/windows-python.sh
need_packages python3.11-venv {g++,gfortran}-mingw-w64-x86-64-win32 clang lld
start_wine

# Wine's Python needs pipes: it cannot start on a file opened by another system's shell.
windows() { : | wine "$@" 2>&1 | cat; }

install_requirements() {
  local wanted=tools/platforms/windows-requirements.txt site=$HOME_OF_PYTHON/Lib/site-packages
  cmp -s $wanted "$site/requirements.txt" && return
  rm -rf "$site"
  pip install "${FOR_WINDOWS[@]}" --no-compile --no-warn-conflicts --target "$site" -r $wanted
  cp $wanted "$site/requirements.txt"
}

# The wheel takes its tag from the Python that runs pip, so that is 3.11 too.
build_wheel() {
  [ -x "$WORK/venv/bin/pip" ] || /usr/bin/python3.11 -m venv "$WORK/venv"
  "$WORK/venv/bin/pip" install -q "pip>=23.1" meson-python ninja patchelf
  cat >"$WORK/cross.ini" <<END
[host_machine]
system = 'windows'
cpu_family = 'x86_64'
cpu = 'x86_64'
endian = 'little'
[binaries]
c = '$MINGW-gcc-win32'
ar = '$MINGW-ar'
exe_wrapper = 'wine'
python = '$ROOT/tools/platforms/python-for-meson'
[built-in options]
c_args = ['-DMS_WIN64=']
c_link_args = ['-L$HOME_OF_PYTHON/libs']
END
  rm -rf "$WORK/wheel"
  PATH=$WORK/venv/bin:$PATH _PYTHON_HOST_PLATFORM=win-amd64 "$WORK/venv/bin/pip" wheel -q . \
    --no-deps --no-build-isolation --wheel-dir "$WORK/wheel" -Cbuild-dir="$WORK/meson" \
    -Csetup-args=--cross-file="$WORK/cross.ini"
}

config() { "$ROOT/tools/platforms/python-for-meson" -m netlib_loess config "$@"; }

# Puts MinGW's compilers on wine's PATH, with the DLLs that their programs need.
offer_compilers() {
  local name
  mkdir -p "$WORK/compilers"
  for name in gcc c++ gfortran; do
    $MINGW-gcc "-DCOMPILER=\"$(command -v "$MINGW-$name-win32")\"" \
      "$ROOT/tools/platforms/compiler_main.c" -o "$WORK/compilers/$name.exe"
  done
  WINEPATH="$WORK/compilers;$(dirname "$($MINGW-gcc-win32 -print-libgcc-file-name)")"
  export WINEPATH
}

# Clang for the MSVC target seeks libraries by other names than MinGW, which the tests use.
# As in test-engines.sh, MinGW's headers and C library stand in for Microsoft's.
check_clang() {
  config --edition 2006 --lowess double --libs >linking.txt
  config --cflags | cat - linking.txt | xargs clang --target=x86_64-pc-windows-msvc \
    -B "$ROOT/tools/platforms" -fuse-ld=lld -isystem "/usr/$MINGW/include" -fgnuc-version=12 \
    "$ROOT/examples/which_edition.c" -o which_edition.exe
  WINEPATH=$(config --library-dir) windows which_edition.exe | grep 'edition 2006'
}

install_requirements
build_wheel
cd "$WORK/wheel"
windows "$HOME_OF_PYTHON/python.exe" -m pip install -q --no-index --no-deps --force-reinstall \
  --no-warn-script-location ./*-win_amd64.whl
windows "$HOME_OF_PYTHON/Scripts/netlib-loess.exe" handbook
windows "$HOME_OF_PYTHON/Scripts/netlib-loess.exe" verify self
check_clang
offer_compilers
cd "$ROOT"
# Meson and CMake would need a whole toolchain that runs under wine.
windows "$HOME_OF_PYTHON/python.exe" -P -m pytest -q -n 2 --dist worksteal -p no:cacheprovider \
  --deselect tests/binding/test_c_programs.py::test_meson_install_without_python "$@"
