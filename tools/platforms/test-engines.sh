# Builds the engine for each compiler and system, with warnings as errors, and runs its C tests
# wherever they can run. Arguments name the targets; the default is all of them.
source "$(dirname "$0")/common.sh"
source tools/platforms/wine.sh
WORK=$ROOT/build/engines
mkdir -p "$WORK"

# The words as a list of Meson's.
listed() { python -c 'import sys; print(sys.argv[1:])' "$@"; }

# Starts the target's cross file: its system, its processor, then its programs as name=list.
cross() {
  printf '%s\n' '[host_machine]' "system = '$1'" "cpu_family = '$2'" "cpu = '$2'" \
    "endian = 'little'" '[properties]' 'needs_exe_wrapper = true' '[binaries]' "${@:3}" >"$OUT.ini"
  OPTIONS+=(--cross-file "$OUT.ini")
}

quietly() { "$@" >"$OUT.log" 2>&1 || { cat "$OUT.log" && false; }; }

# A build folder is kept for as long as its options are the same.
build() {
  local options=(-Dtests=true -Dwerror=true "${OPTIONS[@]}" "$@") recipe
  recipe=$(echo "${options[@]}" && cat "$OUT.ini")
  if [ "$recipe" != "$(cat "$OUT/recipe" 2>/dev/null)" ]; then
    rm -rf "$OUT"
    (cd "$WORK" && quietly meson setup "$OUT" "$ROOT" "${options[@]}") # its probes leave files
    echo "$recipe" >"$OUT/recipe"
  fi
  quietly ninja --quiet -C "$OUT"
}

run_tests() {
  quietly meson test -C "$OUT" --no-rebuild --print-errorlogs
  RESULT="$(awk '/^Ok:/ {print $2}' "$OUT.log") tests passed $1"
}

fail() { echo "$*" >&2 && false; }

public_names() {
  cat engine/include/*.h | tr '\n' ' ' | grep -oP 'LOESS_API [\w *]*?\K\w+(?=\()' |
    grep -v '^__' | sort
}

check_dll() {
  local dll=$OUT/engine/libnetlib_loess-1.dll
  diff <(public_names) <(llvm-readobj --coff-exports "$dll" | awk '/Name: ./ {print $2}' | sort) ||
    fail "The DLL's exports (>) are not the names in the headers (<)."
  ! llvm-readobj --coff-imports "$dll" | grep 'Name:' | grep -viE 'kernel32|msvcrt' ||
    fail "The DLL needs more than Windows has."
}

target_clang() {
  need_packages clang
  CC=clang build
  run_tests natively
}

target_plain() {
  build -Dplain=true
  run_tests natively
}

# Meson's name for the processor, GCC's and Debian's; then the command that runs its programs.
other_linux() {
  need_packages "gcc-$2-linux-gnu" "libc6-dev-$3-cross" qemu-user
  cross linux "$1" "c = '$2-linux-gnu-gcc'" "ar = '$2-linux-gnu-ar'" \
    "exe_wrapper = $(listed "${@:4}")"
  build
}

target_x86() {
  need_packages libc6-dev-i386-cross
  local system=/usr/i686-linux-gnu
  if $system/lib/ld-linux.so.2 --version &>/dev/null; then # not every kernel runs 32-bit programs
    other_linux x86 i686 i386 $system/lib/ld-linux.so.2 --library-path $system/lib
    run_tests natively
  else
    other_linux x86 i686 i386 qemu-i386 -L $system
    run_tests "under qemu"
  fi
}

target_aarch64() {
  other_linux aarch64 aarch64 arm64 qemu-aarch64 -L /usr/aarch64-linux-gnu
  run_tests "under qemu"
}

target_mingw() {
  cross windows x86_64 "c = '$MINGW-gcc-win32'" "ar = '$MINGW-ar'" "exe_wrapper = 'wine'"
  build
  check_dll
  run_tests "under wine"
}

# The driver, ABI and linker are those of Microsoft's world. Its headers and C library cannot be
# had here, so MinGW's stand in, and they need __GNUC__.
target_clang-cl() {
  need_packages clang clang-tools lld
  local bin
  local -x COMPILER_PATH=$ROOT/tools/platforms PATH=$ROOT/tools/platforms:$PATH # for its lld-link
  bin=$(dirname "$(realpath "$(command -v clang)")")
  cross windows x86_64 "c = '$bin/clang-cl'" "c_ld = 'lld-link'" "ar = 'llvm-lib'" \
    "exe_wrapper = 'wine'" '[built-in options]' 'c_winlibs = []' \
    "c_args = $(listed /W4 /X /imsvc "/usr/$MINGW/include" /clang:-fgnuc-version=12 /GS-)"
  build
  check_dll
  run_tests "under wine"
}

# The processor, and the oldest macOS that the wheels are for.
macos() {
  [ -x "$WORK/zig/ziglang/zig" ] || pip install -q --upgrade --target "$WORK/zig" ziglang==0.17.1
  local zig=$WORK/zig/ziglang/zig dylib=$OUT/engine/libnetlib_loess.dylib
  export ZIG_GLOBAL_CACHE_DIR=$WORK/zig/cache ZIG_LOCAL_CACHE_DIR=$WORK/zig/cache
  cross darwin "$1" "c = $(listed "$zig" cc -target "$1-macos.$2")" "ar = $(listed "$zig" ar)"
  build
  llvm-objdump --macho --private-headers "$dylib" >"$OUT.log"
  grep -q 'name @rpath/libnetlib_loess' "$OUT.log" || fail "The install name is not in @rpath."
  grep -qE "(minos|version) $2\$" "$OUT.log" || fail "The least macOS is not $2."
  diff <(public_names) <(llvm-nm -gUj "$dylib" | sed -n 's/^_\([a-z]\)/\1/p' | sort) ||
    fail "The library's exports (>) are not the names in the headers (<)."
  RESULT="compiled and linked only"
}
target_macos-arm64() { macos aarch64 11.0; }
target_macos-x86_64() { macos x86_64 10.13; }

need_packages llvm
start_wine
[ $# -gt 0 ] || set -- clang plain x86 aarch64 mingw clang-cl macos-arm64 macos-x86_64
for target; do
  OUT=$WORK/$target OPTIONS=() SECONDS=0
  : >"$OUT.ini"
  "target_$target"
  echo "$target: $RESULT ($SECONDS s)"
done
