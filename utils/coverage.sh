#!/usr/bin/env bash
# Builds in build-coverage/, runs the named lit tests or all, and prints the line
# coverage of frontend/ and lib/. Pages for each file go to build-coverage/html.
set -euo pipefail
cd "$(dirname "$0")/.."
build=$PWD/build-coverage
RPL_BUILD=$build RPL_CMAKE_FLAGS=-DRPL_COVERAGE=ON utils/build.sh

rm -rf "$build/profiles"
status=0
LLVM_PROFILE_FILE=$build/profiles/%4m.profraw "$build/bin/rpl-lit" -s "${@:-test}" || status=1
llvm-profdata-19 merge -sparse "$build"/profiles/*.profraw -o "$build/tests.profdata"

measured=(-instr-profile "$build/tests.profdata" "$build/bin/rplc")
for program in "$build"/{bin/pisa-sim,bin/pisa-mc,lib/RPL.so,test/bin/*}; do
  measured+=(-object "$program")
done
measured+=(-sources frontend lib)
llvm-cov-19 show -format=html -output-dir="$build/html" "${measured[@]}"
llvm-cov-19 export -format=lcov "${measured[@]}" | awk -F: -v root="$PWD/" '
  $1 == "SF" { split(substr($2, length(root) + 1), path, "/")
               part = path[1] == "lib" ? "lib/" path[2] : path[1] }
  $1 == "LF" { lines[part] += $2; lines["total"] += $2 }
  $1 == "LH" { run[part] += $2; run["total"] += $2 }
  END { for (part in lines) if (lines[part])
          printf "%-16s %6d of %6d lines %6.1f%%\n", part, run[part], lines[part],
                 100 * run[part] / lines[part] }' | sort
exit "$status"
