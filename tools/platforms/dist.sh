#!/usr/bin/env bash
# Puts in dist/ the sdist of the last commit, and a wheel built from it for glibc 2.17, once both
# have been checked and the wheel has been installed and tried.
source "$(dirname "$0")/common.sh"
source tools/platforms/wheels.sh
need_packages git
WORK=$ROOT/build/dist
OUT=$WORK/out
GLIBC=2.17
MACHINE=$(uname -m)
export PIP_CACHE_DIR=$WORK/pip ZIG_GLOBAL_CACHE_DIR=$WORK/zig ZIG_LOCAL_CACHE_DIR=$WORK/zig

step "Tools"
[ -x "$WORK/tools/bin/pip" ] || python -m venv "$WORK/tools"
PATH=$WORK/tools/bin:$PATH
pip install -q auditwheel build patchelf twine ziglang
# GCC links against this machine's glibc; zig can link against any.
zig=$(python -c 'import ziglang; print(ziglang.__path__[0])')/zig
printf '#!/usr/bin/env bash\nexec %q cc -target %s "$@"\n' "$zig" "$MACHINE-linux-gnu.$GLIBC" \
  >"$WORK/tools/bin/old-glibc-cc"
chmod +x "$WORK/tools/bin/old-glibc-cc"

step "The sdist, and a wheel from it"
git diff --quiet HEAD || echo "Changes that are not committed are left out."
rm -rf "$OUT" "$WORK/built" "$WORK/trial"
CC=old-glibc-cc python -m build --outdir "$WORK/built" . >"$WORK/build.log" 2>&1 ||
  { cat "$WORK/build.log"; exit 1; }
auditwheel repair --plat "manylinux_${GLIBC/./_}_$MACHINE" --only-plat -w "$OUT" "$WORK"/built/*.whl
cp "$WORK"/built/*.tar.gz "$OUT"
twine check --strict "$OUT"/*
# A renamed copy would leave Python and C programs with different engines.
if python -m zipfile -l "$OUT"/*.whl | grep '\.libs/'; then
  echo "auditwheel copied these libraries into the wheel, which should need none." >&2
  exit 1
fi

step "Installing the wheel"
python -m venv "$WORK/trial"
"$WORK/trial/bin/pip" install -q "$OUT"/*.whl
try_installed "$WORK/trial/bin/netlib-loess" cc

step "In dist/"
mkdir -p dist
cp "$OUT"/* dist
ls "$OUT"
