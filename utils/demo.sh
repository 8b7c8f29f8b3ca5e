#!/usr/bin/env bash
# Installs what is missing, builds, and then compiles and runs an example.
set -euo pipefail
cd "$(dirname "$0")/.."
utils/setup.sh
utils/build.sh
set -x
build/bin/rplc -O2 --target=pisa examples/fibonacci.rplpp -o build/fibonacci.pal
build/bin/pisa-sim --round-trip build/fibonacci.pal
