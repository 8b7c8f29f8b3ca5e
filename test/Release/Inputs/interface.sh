#!/bin/bash
# Prints the names that scripts may rely on, one a line, as the tools on PATH
# have them: options, switches and the keys of each JSON report.
# It works in the current folder.
set -euo pipefail
inputs=$(dirname "$0")

label() { sed "s|^|$1 |"; }
options() { "$1" --help | grep -oE -- '^  -[-a-zA-Z]+' | tr -d ' '; }
keys() {
  python3 -c '
import json, sys

def paths(value, prefix):
    if isinstance(value, list):
        for item in value:
            yield from paths(item, prefix + "[]")
    elif isinstance(value, dict):
        for key, item in value.items():
            yield f"{prefix}.{key}"
            yield from paths(item, f"{prefix}.{key}")

print(*set(paths(json.load(sys.stdin), "")), sep="\n")'
}

rplc --target=native "$inputs/program.rplpp" -o native
rplc "$inputs/program.rplpp" -o program.pal --report=json >report.json
rpl-compare "$inputs/program.rplpp" --set n=4 --json rows.json --csv rows.csv >/dev/null
{
  for program in rplc pisa-sim rpl-compare ./native; do
    options "$program" | label "${program#./} option"
  done
  rplc -mllvm -help-hidden | grep -oP -- '^ +-\K-(rpl|pisa)-[-a-z]+' | label 'rplc -mllvm'
  rplc -mllvm -rpl-list-passes | label 'rplc switch'
  keys <report.json | label 'rplc key'
  pisa-sim program.pal --set n=4 --json --profile | keys | label 'pisa-sim key'
  { pisa-sim program.pal --json --max-steps 1 2>/dev/null || true; } | keys | label 'pisa-sim key'
  ./native --set n=4 --json | keys | label 'native key'
  { ./native --json --stack-size=1 2>/dev/null || true; } | keys | label 'native key'
  keys <rows.json | label 'rpl-compare key'
} | LC_ALL=C sort -u
