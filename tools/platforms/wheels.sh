# Sourced, after common.sh, by the scripts that build a wheel and try it.
QUICK="not slow and not downstream"

requirements() { python "$ROOT/tools/platforms/requirements.py" "$1"; }

# Runs the handbook and the recorded cases with the given netlib-loess command, and builds and runs
# a C program with the given compiler. Any further words go before that program, as an emulator does.
try_installed() (
  local command=$1 compiler=$2 flags scratch
  shift 2
  scratch=$(mktemp -d)
  trap 'rm -rf "$scratch"' EXIT
  cd "$scratch"
  for words in handbook "verify self"; do
    step "netlib-loess $words"
    # shellcheck disable=SC2086
    "$command" $words >output || { cat output; exit 1; }
    grep '^Edition' output || tail -n 2 output
  done
  step "A C program, linked by netlib-loess config"
  flags=$("$command" config)
  eval "\"\$compiler\" \"\$ROOT/examples/gas.c\" $flags -o gas"
  "$@" ./gas >output
  grep -x 'Residual Standard Error: 0.3404' output || { cat output; exit 1; }
)
