# Sourced after common.sh: a wine prefix in $WORK, whose server stops with the script.
need_packages wine wine64 gcc-mingw-w64-x86-64-win32
MINGW=x86_64-w64-mingw32
export WINEDEBUG=-all LC_ALL=C.UTF-8
export WINEDLLOVERRIDES='mscoree,mshtml,winemenubuilder.exe,winedbg.exe='
unset DISPLAY

# Wine's services start here, or they would hold the first test's output open.
start_wine() {
  export WINEPREFIX=$WORK/wine
  mkdir -p "$WINEPREFIX"
  if wineserver --persistent; then trap 'wineserver --kill' EXIT; fi
  wine wineboot </dev/null >"$WINEPREFIX/boot.log" 2>&1
}
