# Two plugins that build against an installed rplc. Copy this folder to begin
# your own; docs/plugins.md has the commands.
cmake_minimum_required(VERSION 3.20)
project(example-plugins LANGUAGES C CXX)

find_package(rplc 1.0 REQUIRED)

rpl_add_plugin(LinearScan LinearScan.cpp)
rpl_add_plugin(MergeSteps MergeSteps.cpp)
rpl_add_lit_tests(check test LinearScan MergeSteps)
