"""The lit configuration for testing plugins with an installed rplc.

A suite sets `config.llvm_tools`, the folder with LLVM's programs, and `config.plugins`, which maps
names to files, and then loads this. CMake's rpl_add_lit_tests writes such a suite.
"""

import os
import shlex
from pathlib import Path

import lit.formats

config = globals()["config"]
prefix = Path(__file__).resolve().parents[3]


def word(path: Path | str) -> str:
    """One word for the shell. lit takes a backslash in a substitution for an escape."""
    return shlex.quote(str(path)).replace("\\", "\\\\")


config.test_format = lit.formats.ShTest(execute_external=True)
config.suffixes = [".rplpp", ".ll", ".mir", ".test"]
config.excludes = ["Inputs"]
config.environment["PATH"] = os.pathsep.join(
    [str(prefix / "bin"), config.llvm_tools, os.environ["PATH"]])

rpl = word(prefix / "lib/rplc/RPL.so")
config.substitutions += [
    *((f"%{{{name}}}", word(path)) for name, path in config.plugins.items()),
    ("%opt", f"opt -load {rpl} -load-pass-plugin {rpl}"),
    ("%llc", f"llc -load {rpl} -march=pisa -mtriple=unknown -verify-machineinstrs"),
    ("%examples", word(prefix / "share/rplc/examples")),
    ("%benchmarks", word(prefix / "share/rplc/benchmarks")),
]
