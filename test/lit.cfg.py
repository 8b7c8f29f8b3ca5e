"""Configuration of the lit suites. Run them with build/bin/rpl-lit test/SUITE."""

import os

import lit.formats

config = globals()["config"]
lit_config = globals()["lit_config"]
build = lit_config.params["build"]

config.name = "rplc"
config.test_format = lit.formats.ShTest(execute_external=True)
config.suffixes = [".rplpp", ".ll", ".mir", ".pal", ".test"]
config.excludes = ["Inputs"]
config.test_source_root = os.path.dirname(__file__)
config.test_exec_root = os.path.join(build, "test")

programs = [os.path.join(build, "bin"), os.path.join(build, "test", "bin")]
if lit_config.params.get("sanitized"):
    programs.insert(0, os.path.join(build, "bin-sanitized"))
    if not os.path.isdir(programs[0]):
        lit_config.fatal("build the target 'sanitized' first")
    config.name += "-sanitized"
    config.test_exec_root += "-sanitized"
    config.available_features.add("sanitized")
    # A finding must not pass for the status 1 that `not` expects.
    config.environment["ASAN_OPTIONS"] = "abort_on_error=1"
    config.environment["UBSAN_OPTIONS"] = "abort_on_error=1:print_stacktrace=1"
config.environment["PATH"] = os.pathsep.join(
    [*programs, lit_config.params["llvm_tools"], os.environ["PATH"]]
)
if "LLVM_PROFILE_FILE" in os.environ:
    config.environment["LLVM_PROFILE_FILE"] = os.environ["LLVM_PROFILE_FILE"]

plugin = os.path.join(build, "lib", "RPL.so")
config.substitutions += [
    ("%opt", f"opt -load {plugin} -load-pass-plugin {plugin}"),
    ("%llc", f"llc -load {plugin} -march=pisa -mtriple=unknown -verify-machineinstrs"),
    ("%root", os.path.dirname(config.test_source_root)),
    ("%build", build),
]
