#!/usr/bin/env bash
# Configures build/ if need be, and builds the named targets, or all.
# RPL_BUILD names another folder, and RPL_CMAKE_FLAGS adds to its configuration.
set -euo pipefail
cd "$(dirname "$0")/.."
build=${RPL_BUILD:-build}
read -ra flags <<<"${RPL_CMAKE_FLAGS:-}"
if [ ! -f "$build/build.ninja" ]; then
  cmake -S . -B "$build" -G Ninja --log-level=WARNING \
    -DCMAKE_C_COMPILER=clang-19 -DCMAKE_CXX_COMPILER=clang++-19 \
    -DCMAKE_EXE_LINKER_FLAGS=-fuse-ld=lld-19 -DCMAKE_MODULE_LINKER_FLAGS=-fuse-ld=lld-19 \
    "${flags[@]}"
fi
ninja -C "$build" -j "$(nproc)" "$@"
