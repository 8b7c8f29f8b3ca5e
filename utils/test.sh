#!/usr/bin/env bash
# Installs what is missing, builds, and runs the linters and all tests.
set -euo pipefail
cd "$(dirname "$0")/.."
utils/setup.sh
utils/build.sh all sanitized

lint_failures=0
utils/lint.sh || lint_failures=1
rm -f build/results*.json
lit=(build/bin/rpl-lit -sv --no-progress-bar)
"${lit[@]}" -o build/results.json test || true
"${lit[@]}" -o build/results-sanitized.json --param sanitized=1 \
  test/{Driver,Frontend,MC,Sim} test/Native/{collectors,fits}.test || true
python3 - "$lint_failures" <<'PYTHON'
import json
import sys

codes = []
for path in "build/results.json", "build/results-sanitized.json":
    with open(path) as results:
        codes += [test["code"] for test in json.load(results)["tests"]]
passed = codes.count("PASS")
# A test that limits memory cannot run a second time under the sanitizers.
failed = len(codes) - passed - codes.count("UNSUPPORTED") + int(sys.argv[1])
print(f"{passed} passed, {failed} failed")
sys.exit(failed != 0)
PYTHON
