#!/usr/bin/env bash
# Installs what is missing, builds, and runs the linters and all tests.
set -euo pipefail
cd "$(dirname "$0")/.."
utils/setup.sh
utils/build.sh

lint_failures=0
utils/lint.sh || lint_failures=1
rm -f build/results.json
build/bin/rpl-lit -sv --no-progress-bar -o build/results.json test || true
python3 - "$lint_failures" <<'PYTHON'
import json
import sys

with open("build/results.json") as results:
    codes = [test["code"] for test in json.load(results)["tests"]]
passed = codes.count("PASS")
failed = len(codes) - passed + int(sys.argv[1])
print(f"{passed} passed, {failed} failed")
sys.exit(failed != 0)
PYTHON
