#!/usr/bin/env bash
# The quick tests under the oldest Python and dependencies that pyproject.toml allows, and under the
# newest Python on this machine with the newest dependencies. Arguments go to pytest.
source "$(dirname "$0")/common.sh"
source tools/platforms/wheels.sh
WORK=$ROOT/build/versions
LEAST=$(requirements python)

# "version path" of each CPython that is allowed and can make a venv and an extension, oldest first.
usable_pythons() {
  local folders folder candidate
  IFS=: read -ra folders <<<"$PATH"
  for folder in "${folders[@]}" "${PYENV_ROOT:-$HOME/.pyenv}"/versions/*/bin; do
    for candidate in "$folder"/python3 "$folder"/python3.[1-9][0-9]; do
      [[ -x $candidate && $folder != */shims ]] || continue
      "$candidate" - "$LEAST" 2>/dev/null <<'END' || true
import ensurepip, os, platform, sys, sysconfig
assert sys.version_info >= tuple(map(int, sys.argv[1].split(".")))
assert sys.implementation.name == "cpython" and sys.version_info.releaselevel == "final"
assert not sysconfig.get_config_var("Py_GIL_DISABLED")
assert os.path.exists(os.path.join(sysconfig.get_path("include"), "Python.h"))
print(platform.python_version(), os.path.realpath(sys.executable))
END
    done
  done | sort -uV
}

# Takes a name, a Python's version and path, and pytest's arguments; reads the requirements.
test_with() {
  local name=$1 version=$2 python=$3 venv=$WORK/$1-$2
  shift 3
  local pip=("$venv/bin/python" -m pip --cache-dir "$WORK/pip")
  step "Python $version with the $name dependencies"
  [ -x "$venv/bin/pip" ] || "$python" -m venv "$venv"
  "${pip[@]}" install -q --upgrade --prefer-binary -r "$WORK/$name.txt"
  "${pip[@]}" install -q --force-reinstall --no-deps .
  "${pip[@]}" check
  "${pip[@]}" list --format freeze | grep -iE "^($(requirements tests | grep -oE '^[[:alnum:]_-]+' | paste -sd '|'))==" | xargs
  OPENBLAS_NUM_THREADS=1 PATH=$venv/bin:$PATH "$venv/bin/python" -m pytest -q -n auto \
    -m "$QUICK" "$@" || failed+=("$name")
}

mkdir -p "$WORK"
usable_pythons >"$WORK/pythons.txt"
if [ ! -s "$WORK/pythons.txt" ]; then
  echo "Found no Python $LEAST or later with venv and its headers, on the PATH or under pyenv." >&2
  exit 1
fi
read -r old_version old_python < <(head -n 1 "$WORK/pythons.txt")
read -r new_version new_python < <(tail -n 1 "$WORK/pythons.txt")
{ requirements tests; requirements oldest; } >"$WORK/oldest.txt"
requirements tests >"$WORK/newest.txt"

failed=()
test_with oldest "$old_version" "$old_python" "$@"
test_with newest "$new_version" "$new_python" "$@"
step "Tested Python $old_version and $new_version"
[[ $old_version. == "$LEAST".* ]] ||
  echo "NOT TESTED: Python $LEAST, the oldest allowed, is not on this machine; $old_version stood in."
[ ${#failed[@]} -eq 0 ] || { echo "Failed with the dependencies: ${failed[*]}" >&2; exit 1; }
