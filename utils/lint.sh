#!/usr/bin/env bash
# Runs the formatter's check, the linters and the type checker. Build first.
set -euo pipefail
cd "$(dirname "$0")/.."

# Prints the project's files that match the patterns.
sources() {
  local pattern
  for pattern in "$@"; do
    find . -path './build*' -prune -o -path ./.git -prune -o -name "$pattern" -printf '%P\n'
  done | sort
}

# clang-tidy spends its time in LLVM's headers, so it reads each library of C++,
# such as lib/PISA with its subfolders, as one translation unit. Two files of one
# library must therefore not give the same name to something private, except for
# the `Said` that holds each pass's remarks, which gets a number. TableGen's
# MC tables clash with the rest of PISA, so its MC layer is the unit lib/PISA/MC.
# shellcheck disable=SC2317 # xargs calls it.
tidy_folder() {
  local unit=build/lint/${1//\//-}.cpp folder=$1 select=-vE
  [ "$1" != lib/PISA/MC ] || folder=lib/PISA select=-E
  mkdir -p build/lint
  find "$PWD/$folder" -name '*.cpp' -printf '#include "%p"\n' | sort |
    grep "$select" '/PISA/(MCTargetDesc|AsmParser|Disassembler|Assembler)/' |
    awk '{ print "#define Said Said" NR; print; print "#undef Said" }' >"$unit"
  clang-tidy-19 --quiet --config-file=.clang-tidy --header-filter="$PWD/(lib|include)/" \
    "$unit" -- -std=c++17 -DRPL_VERSION='""' -Wno-deprecated-declarations -Iinclude \
    -Ilib/PISA -isystem build/lib/PISA -isystem build/lib/PISA/Assembler \
    -isystem /usr/lib/llvm-19/include
}
export -f tidy_folder

status=0
progress='warnings\? generated\.$\|^\[[0-9]*/[0-9]*\] Processing file'
check() { "$@" 2> >(grep -v "$progress" >&2) || status=1; }
jobs=$(nproc)
check xargs clang-format-19 --dry-run -Werror < <(sources '*.c' '*.cpp' '*.h')
check xargs -P "$jobs" -n 8 clang-tidy-19 --quiet -p build \
  --header-filter="$PWD/(frontend|lib|include|tools)/" < <(sources '*.c')
# shellcheck disable=SC2016 # The inner shell expands it.
check xargs -P "$jobs" -n 1 bash -c 'tidy_folder "$0"' \
  < <(sources '*.cpp' | cut -d/ -f1,2 | uniq && echo lib/PISA/MC)
check xargs shellcheck .ci/run < <(sources '*.sh')
check xargs flake8 < <(sources '*.py')
check env MYPYPATH=tools/rpl-compare xargs mypy --strict --ignore-missing-imports \
  --cache-dir=build/mypy < <(sources '*.py' | grep -v '^test/')
exit "$status"
