#!/usr/bin/env bash
# Resolves the extras, installing nothing, for each Python that pyproject.toml claims on each
# platform that gets a wheel. pip cannot: it reads markers by the Python that runs it.
source "$(dirname "$0")/common.sh"
source tools/platforms/wheels.sh
WORK=$ROOT/build/extras
# Those of release.yml, as markers name them.
PLATFORMS=(linux:x86_64 linux:aarch64 darwin:x86_64 darwin:arm64 win32:AMD64)
PYTHONS=$(requirements pythons)
LEAST=$(requirements python)

environments() {
  local version platform
  for version in $PYTHONS; do
    for platform in "${PLATFORMS[@]}"; do
      printf "\"python_version == '%s' and sys_platform == '%s' and platform_machine == '%s'\"," \
        "$version" "${platform%:*}" "${platform#*:}"
    done
  done
}

# One run for all environments asks the registry about each package only once.
resolve() {
  requirements "$1" | "$WORK/uv/bin/uv" --directory "$WORK" --cache-dir "$WORK/cache" pip compile \
    --quiet --no-python-downloads --universal --python-version "$LEAST" "${@:2}" - >"$WORK/$1.txt"
}

[ -x "$WORK/uv/bin/uv" ] || pip install -q --upgrade --target "$WORK/uv" "uv>=0.13"
cat >"$WORK/pyproject.toml" <<END
[tool.uv]
environments = [$(environments)]
required-environments = [$(environments)]
END

resolve extras &
all_extras=$!
# A release tests each wheel with this extra, on machines that cannot build all of it from source.
resolve test-extra --only-binary :all:
wait $all_extras
echo "The extras resolve for Python $(xargs <<<"$PYTHONS") on ${#PLATFORMS[@]} platforms."
