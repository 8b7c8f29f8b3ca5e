#!/usr/bin/env bash
# Completes each DIR/*.ll with the common declarations and gives it to rplc and llc.
# A file with an ERROR line must be refused with that message, status 1 and no output.
# Any other must run and run back at -O0 and -O2, and print its RESULT lines.
set -euo pipefail
inputs=$(dirname "$0")
plugin=$(dirname "$(command -v rplc)")/../lib/RPL.so

refuses() {
  local status=0
  "$@" 2>"$part.err" || status=$?
  cat "$part.err" >&2
  [ "$status" = 1 ]
  [ ! -e "$part.pal" ]
  FileCheck "$part" --check-prefix=ERROR <"$part.err"
}

for part in "$1"/*.ll; do
  echo "== $part" >&2
  whole=$1/whole/$(basename "$part")
  mkdir -p "$1/whole"
  cat "$part" "$inputs/operations.ll" >"$whole"
  grep -q '^!llvm.module.flags' "$part" || cat "$inputs/module.ll" >>"$whole"
  grep -q '@main(' "$part" || echo 'define void @main() #0 { ret void }' >>"$whole"
  if grep -q ERROR: "$part"; then
    refuses rplc "$whole" -o "$part.pal"
    if [ "${2-}" = --llc ]; then
      refuses llc -load "$plugin" -march=pisa -mtriple=unknown "$whole" -o "$part.pal"
    fi
    continue
  fi
  for level in -O0 -O2; do
    rplc "$level" -mllvm -rpl-verify-each -mllvm -verify-machineinstrs "$whole" -o "$part.pal"
    pisa-sim --round-trip "$part.pal" | FileCheck "$part" --check-prefix=RESULT
  done
done
