# Builds a win_amd64 wheel with MinGW, installs it in a Windows CPython under wine, and runs the
# handbook, the recorded cases and the Python tests. Arguments go to pytest.
source "$(dirname "$0")/common.sh"
source tools/platforms/wine.sh
source tools/platforms/windows-python.sh
need_packages python3.11-venv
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

# The handbook's C program, built against the installed wheel with the flags that it gives.
check_c_program() {
  config | xargs $MINGW-gcc-win32 "$ROOT/examples/gas.c" -o gas.exe
  WINEPATH=$(config --library-dir) windows gas.exe | grep 'Residual Standard Error: 0.3404'
}

install_requirements
build_wheel
cd "$WORK/wheel"
windows "$HOME_OF_PYTHON/python.exe" -m pip install -q --no-index --no-deps --force-reinstall \
  --no-warn-script-location ./*-win_amd64.whl
windows "$HOME_OF_PYTHON/Scripts/netlib-loess.exe" handbook
windows "$HOME_OF_PYTHON/Scripts/netlib-loess.exe" verify self
check_c_program
cd "$ROOT"
# Left out are the tests that build programs with a native compiler, and those that import polars.
mapfile -t left_out < <(grep -rl --include='*.py' '^import polars' tests)
windows "$HOME_OF_PYTHON/python.exe" -P -m pytest -q -n 2 --dist worksteal -p no:cacheprovider \
  --ignore=tests/calls/test_c_programs.py "${left_out[@]/#/--ignore=}" "$@"
