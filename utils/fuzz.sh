#!/usr/bin/env bash
# Builds the libFuzzer targets in build-fuzz/, and runs them side by side.
#   utils/fuzz.sh [SECONDS [source|pal|debugger|mc]...]
# rplc and pisa-mc, from PATH or else build/bin, make the seeds. Corpora, logs and
# findings stay in build-fuzz/work; fuzz-TARGET FILE repeats a finding.
set -euo pipefail
cd "$(dirname "$0")/.."
root=$PWD
seconds=${1:-900}
targets=("${@:2}")
[ "${#targets[@]}" -gt 0 ] || targets=(source pal debugger mc)
PATH=$PATH:$root/build/bin
opcodes=$root/build-fuzz/lib/Sim/PISAGenSimulatorTable.inc

# Prints a dictionary of the short strings in C sources.
dictionary() {
  grep -ohE '"[^"\\ ]{1,20} ?"' "$@" | sort -u
}

plant_seeds() {
  local source name first
  mkdir -p source/corpus pal/corpus debugger/{corpus,programs}
  find "$root"/{examples,test} -name '*.rplpp' -size -16k | sort | while read -r source; do
    name=$(basename "$source" .rplpp)
    sed '/^\/\//d' "$source" >"source/corpus/$name"
    rplc -O2 "$source" -o "pal/corpus/$name-O2" 2>/dev/null || continue
    rplc -O0 --checks "$source" -o "pal/corpus/$name-O0" 2>/dev/null
  done
  find pal/corpus -size +12k -delete
  cp "$root"/test/Sim/*.pal pal/corpus
  cp "$root/test/Sim/pendvm-commands.pal" debugger/programs
  for source in "$root"/{examples/fibonacci,test/Sim/Inputs/stack}.rplpp; do
    name=debugger/programs/$(basename "$source" .rplpp)
    rplc -O0 --checks "$source" -o "$name-O0.pal"
    rplc -O2 "$source" -o "$name-O2.pal"
  done
  for first in 0 1 2 3 4; do
    { echo -n "$first" && cat "$root/fuzz/commands.txt"; } >"debugger/corpus/$first"
  done
  dictionary "$root"/frontend/Parse/Lexer.[ch] >source/words
  dictionary "$root"/lib/Sim/{Annotations.c,Loader.c,Opcodes.c} "$opcodes" >pal/words
  dictionary "$root"/lib/Sim/Debugger/*.c >debugger/words
}

plant_mc_seeds() {
  local source name
  mkdir -p mc/corpus
  for source in "$root"/test/{MC,MC/Inputs,Sim}/*.pal; do
    name=mc/corpus/$(basename "$source" .pal)
    grep -v '^; ' "$source" >"$name"
    pisa-mc "$source" -o "$name.bin" 2>/dev/null || true
  done
  dictionary "$root/lib/PISA/AsmParser/PISAAsmParser.cpp" "$opcodes" >mc/words
}

fuzz() {
  local status=0 TIMEFORMAT='%0R s of wall time, %0U s user, %0S s system'
  { time "../bin/fuzz-$1" "$1/corpus" -dict="$1/words" -artifact_prefix="$1/" \
    -max_total_time="$seconds" -timeout=300 -close_fd_mask=3 -print_final_stats=1; } \
    >"$1/log" 2>&1 || status=1
  echo "$1: $(sed -n 's/^stat::number_of_executed_units: *//p' "$1/log") inputs," \
    "$(tail -n 1 "$1/log")"
  grep -E '^SUMMARY|written to .*/(crash|leak|oom|timeout)-' "$1/log" || true
  return "$status"
}

RPL_BUILD=build-fuzz RPL_CMAKE_FLAGS=-DRPL_FUZZ=ON utils/build.sh "${targets[@]/#/fuzz-}"
mkdir -p build-fuzz/work
cd build-fuzz/work
[ -f debugger/words ] || [ "${targets[*]}" = mc ] || plant_seeds
[ -f mc/words ] || plant_mc_seeds
export RPL_FUZZ_PROGRAMS='debugger/programs/*.pal'
children=()
for target in "${targets[@]}"; do
  fuzz "$target" &
  children+=($!)
done
status=0
for child in "${children[@]}"; do
  wait "$child" || status=1
done
exit "$status"
