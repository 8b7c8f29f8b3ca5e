#!/usr/bin/env bash
# resume.sh FILE.ll PAL LLC...: stops the command LLC after each pass in $passes, resumes it from the MIR,
# and compares what it writes with PAL.
set -euo pipefail
source=$1 expected=$2
shift 2
for pass in ${passes:?}; do
  "$@" -stop-after="$pass" "$source" -o "$source.mir"
  "$@" -start-after="$pass" "$source.mir" -o - | diff - "$expected" >&2 || {
    echo "resuming after $pass gives another program" >&2
    exit 1
  }
done
