#!/usr/bin/env bash
# each-layout.sh COMMAND...: runs the command with --heap=LAYOUT added, for every
# layout at -O0 and -O2, and prints all that it writes and its status.
for layout in buddy pool per-type pow2 shared paged; do
  for level in -O0 -O2; do
    "$@" "$level" "--heap=$layout" 2>&1
    echo "status $?"
  done
done
