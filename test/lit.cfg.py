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
config.environment["PATH"] = os.pathsep.join(
    [os.path.join(build, "bin"), lit_config.params["llvm_tools"], os.environ["PATH"]]
)

plugin = os.path.join(build, "lib", "RPL.so")
config.substitutions += [
    ("%opt", f"opt -load {plugin} -load-pass-plugin {plugin}"),
    ("%llc", f"llc -load {plugin} -march=pisa -mtriple=unknown -verify-machineinstrs"),
    ("%root", os.path.dirname(config.test_source_root)),
    ("%build", build),
]
