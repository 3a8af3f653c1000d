#!/usr/bin/env bash
# Builds an aarch64 wheel, installs it in Debian's Python under qemu, and runs the handbook, the
# recorded cases and the quick tests. Arguments go to pytest.
source "$(dirname "$0")/common.sh"
source tools/platforms/wheels.sh
need_packages {gcc,g++,gfortran}-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user patchelf
WORK=$ROOT/build/arm-python
SYSTEM=$WORK/system
VENV=$WORK/venv
# The default processor has SVE and signed pointers, which are slow to emulate.
QEMU=(qemu-aarch64 -cpu cortex-a72 -L "$SYSTEM")

# apt gets a state of its own, so the machine's packages and architectures stay as they are.
unpack_python() {
  local state=$WORK/apt package
  mkdir -p "$state"/{lists,archives}/partial "$SYSTEM/usr/lib"
  touch "$state/status"
  local apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64
    -o "Dir::State=$state" -o "Dir::State::status=$state/status" -o "Dir::Cache=$state"
    -o "APT::Sandbox::User=$(id -un)")
  "${apt[@]}" update
  "${apt[@]}" install -y --download-only --no-install-recommends python3 libpython3-dev libstdc++6
  ln -sfn usr/lib "$SYSTEM/lib"
  for package in "$state"/archives/*.deb; do
    dpkg-deb --fsys-tarfile "$package" | tar -x --keep-directory-symlink -C "$SYSTEM"
  done
  touch "$WORK/unpacked"
}

# Its python is a script that Python takes for itself, so that children are emulated too.
make_venv() {
  mkdir -p "$VENV/bin"
  printf 'home = %s\ninclude-system-site-packages = false\n' "$SYSTEM/usr/bin" >"$VENV/pyvenv.cfg"
  printf '#!/usr/bin/env bash\nexec %s "$@"\n' \
    "$(printf '%q ' "${QEMU[@]}" -0 "$VENV/bin/python" "$SYSTEM/usr/bin/python3")" >"$VENV/bin/python"
  chmod +x "$VENV/bin/python"
}

# This machine's pip does it, being many times faster.
install_requirements() {
  local version glibc minor platforms=(--platform manylinux2014_aarch64)
  { requirements tests; echo pip; } >"$WORK/wanted.txt"
  cmp -s "$WORK/wanted.txt" "$VENV/installed.txt" && return
  read -r version glibc < <("$VENV/bin/python" -c 'import os, sysconfig
print(sysconfig.get_python_version(), os.confstr("CS_GNU_LIBC_VERSION").split(".")[1])')
  for minor in $(seq 17 "$glibc"); do platforms+=(--platform "manylinux_2_${minor}_aarch64"); done
  rm -rf "${VENV:?}/lib"
  python -m pip install -q --no-warn-conflicts --only-binary :all: --python-version "$version" \
    "${platforms[@]}" --cache-dir "$WORK/pip" --target "$VENV/lib/python$version/site-packages" \
    -r "$WORK/wanted.txt"
  cp "$WORK/wanted.txt" "$VENV/installed.txt"
}

# The emulated Python names the wheel and runs f2py; Meson and the compiler are this machine's.
build_wheel() {
  cat >"$WORK/cross.ini" <<END
[binaries]
c = 'aarch64-linux-gnu-gcc'
ar = 'aarch64-linux-gnu-ar'
strip = 'aarch64-linux-gnu-strip'
python = '$VENV/bin/python'
[built-in options]
c_args = ['-idirafter', '$SYSTEM/usr/include']
[properties]
needs_exe_wrapper = true
[host_machine]
system = 'linux'
cpu_family = 'aarch64'
cpu = 'aarch64'
endian = 'little'
END
  rm -rf "$WORK/wheel"
  "$VENV/bin/python" -m pip wheel -q --no-deps --no-build-isolation -w "$WORK/wheel" \
    -Cbuild-dir="$WORK/meson" -Csetup-args=--cross-file="$WORK/cross.ini" .
}

# The tests call cc, c++ and gfortran, and must get programs for the wheel's processor.
offer_compilers() {
  local name
  mkdir -p "$WORK/compilers"
  for name in cc c++ gfortran; do
    ln -sf "$ROOT/tools/platforms/compiler-for-arm" "$WORK/compilers/$name"
  done
  PATH=$WORK/compilers:$PATH
}

step "Python and the dependencies for aarch64"
[ -f "$WORK/unpacked" ] || unpack_python
make_venv
install_requirements
step "The wheel"
build_wheel
"$VENV/bin/python" -m pip install -q --no-deps --no-index --force-reinstall "$WORK"/wheel/*.whl
basename "$WORK"/wheel/*.whl
try_installed "$VENV/bin/netlib-loess" aarch64-linux-gnu-gcc "${QEMU[@]}"

step "The quick tests"
offer_compilers
# qemu ignores a limit on memory, and aborts if a forked child starts a thread. The copy of loess
# that we did not build is in this machine's R, and so for another processor.
"$VENV/bin/python" -m pytest -q -n auto -m "$QUICK" \
  --deselect tests/binding/test_old_programs.py::test_the_fortran_probe_on_a_copy_that_we_did_not_build \
  --deselect tests/binding/test_bad_input.py::test_memory_running_out \
  --deselect tests/model/test_limits_at_the_door.py \
  --deselect tests/binding/test_threads.py::test_after_fork "$@"
