#!/usr/bin/env bash
# Installs what is missing, builds, and leaves a Debian package in build/.
set -euo pipefail
cd "$(dirname "$0")/.."
utils/setup.sh
utils/build.sh
cd build
umask 022
cpack
