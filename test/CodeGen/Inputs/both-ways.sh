#!/usr/bin/env bash
# Compiles with every verifier on, prints the program's result, and runs it back to its start.
set -euo pipefail
program=$(mktemp --suffix=.pal)
trap 'rm -f "$program"' EXIT
rplc -mllvm -rpl-verify-each -mllvm -verify-machineinstrs "$@" -o "$program"
pisa-sim --round-trip --max-steps 1000000000 "$program"
