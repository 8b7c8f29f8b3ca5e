#!/usr/bin/env python3
"""Checks that the source folders depend on each other only as docs/architecture.md says.

The table under "Folders" on that page lists them in order. A folder may use those in its "Uses"
column, which must stand above it, and whatever they may use. It uses another if it includes one
of its headers, or if one of its object files needs a symbol that the other defines.
"""

from __future__ import annotations

import argparse
import json
import re
import shlex
import subprocess
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from rpltools import terminal, toolchain

TABLE = Path("docs/architecture.md")
PUBLIC_HEADERS = Path("include/rpl")
SOURCE_ROOTS = ("frontend", "include", "lib", "tools")
SOURCE_SUFFIXES = (".c", ".cpp", ".def", ".h", ".td")


@dataclass
class Layer:
    """A row of the table. All paths in this script are relative to the project's root."""

    folder: Path
    line: int
    headers: list[Path]  # The public headers that it implements, or folders of them
    uses: list[Path]


def read_table(root: Path) -> list[Layer]:
    layers: list[Layer] = []
    section = ""
    columns: list[str] = []
    for number, line in enumerate((root / TABLE).read_text(encoding="utf-8").splitlines(), 1):
        if line.startswith("#"):
            section = line.lstrip("# ")
        if section != "Folders" or not line.startswith("|"):
            continue
        cells = [cell.strip() for cell in line.split("|")[1:-1]]
        columns = columns or cells
        row = {column: [Path(name) for name in re.findall(r"`([^`]+)`", cell)]
               for column, cell in zip(columns, cells)}
        headers = [PUBLIC_HEADERS / header for header in row.get("Headers", [])]
        layers += [Layer(folder, number, headers, row.get("Uses", []))
                   for folder in row.get("Folder", [])]
    return layers


def object_files(root: Path, build: Path) -> dict[Path, Path]:
    """Maps one object file of each source that has been compiled to that source."""
    objects: dict[Path, Path] = {}
    for entry in json.loads((build / "compile_commands.json").read_text(encoding="utf-8")):
        words = shlex.split(entry["command"])
        output = Path(entry["directory"], words[words.index("-o") + 1])
        source = Path(entry["directory"], entry["file"]).resolve()
        # A generated source belongs to the folder whose build folder it is in.
        base = build if source.is_relative_to(build) else root
        if output.suffix == ".o" and output.exists() and source.is_relative_to(base):
            objects.setdefault(source.relative_to(base), output)
    return {output: source for source, output in objects.items()}


def symbols(nm: str, objects: dict[Path, Path], which: str) -> Iterator[tuple[Path, str]]:
    """Yields each source with the names of its global symbols that nm's flag `which` selects."""
    listing = subprocess.run([nm, "--extern-only", "--demangle", "--print-file-name", which,
                              *objects], check=True, stdout=subprocess.PIPE, text=True).stdout
    for output, name in re.findall(r"^(.+?\.o): +[0-9a-f]* \S (.+)$", listing, re.MULTILINE):
        yield objects[Path(output)], name


class Checker:
    def __init__(self, root: Path) -> None:
        self.root = root
        self.layers = read_table(root)
        self.sources = {path.relative_to(root) for top in SOURCE_ROOTS
                        for path in (root / top).rglob("*") if path.suffix in SOURCE_SUFFIXES}
        self.allowed: dict[Path, set[Path]] = {}  # In the order of the table
        self.errors = 0

    def report(self, place: object, message: str) -> None:
        print(f"{place}: error: {message}")
        self.errors += 1

    def folder_of(self, source: Path) -> Path | None:
        """None if the table lacks it. A header's own name counts before that of its folder."""
        for name in source, source.parent:
            for layer in self.layers:
                if name == layer.folder or name in layer.headers:
                    return layer.folder
        return None

    def check_table(self) -> None:
        for layer in self.layers:
            place = f"{TABLE}:{layer.line}"
            for path in layer.folder, *layer.headers:
                if not (self.root / path).exists():
                    self.report(place, f"there is no {path}")
            allowed = {layer.folder}
            for used in layer.uses:
                if used not in self.allowed:
                    self.report(place, f"{layer.folder} lists {used}, which is not above it")
                allowed |= self.allowed.get(used, set())
            self.allowed[layer.folder] = allowed
        unlisted = {source if source.is_relative_to(PUBLIC_HEADERS) else source.parent
                    for source in self.sources if not self.folder_of(source)}
        for path in sorted(unlisted):
            self.report(path, f"this is not in the table of {TABLE}")

    def check_use(self, place: object, user: Path, providers: list[Path], what: str) -> None:
        """Separate programs may define the same symbol, so one allowed provider is enough."""
        folder = self.folder_of(user)
        used = [found for found in map(self.folder_of, providers) if found]
        if not folder or not used or self.allowed[folder].intersection(used):
            return
        order = list(self.allowed)
        is_later = order.index(used[0]) > order.index(folder)
        reason = "comes after it" if is_later else "is not among its uses"
        self.report(place, f"{folder} {what} of {used[0]}, which {reason}")

    def find_header(self, source: Path, name: str) -> list[Path]:
        """The project's files that an #include may mean; none for LLVM's or a generated one."""
        for folder in *source.parents, PUBLIC_HEADERS.parent:
            path = (self.root / folder / name).resolve()
            if path.is_file() and path.is_relative_to(self.root):
                return [path.relative_to(self.root)]
        # The build may have put any other folder on the include path.
        return sorted(path for path in self.sources if str(path).endswith("/" + name))

    def check_includes(self) -> None:
        for source in sorted(self.sources):
            lines = (self.root / source).read_text(encoding="utf-8").splitlines()
            for number, line in enumerate(lines, 1):
                if match := re.match(r'\s*#\s*include\s*(?:"|<(?=rpl/))([^">]+)', line):
                    self.check_use(f"{source}:{number}", source,
                                   self.find_header(source, match[1]), f"includes {match[1]}")

    def check_links(self, build: Path, nm: str) -> None:
        objects = object_files(self.root, build)
        if not objects:
            self.report(build, "nothing has been built here")
            return
        definers: dict[str, list[Path]] = defaultdict(list)
        for source, name in symbols(nm, objects, "--defined-only"):
            definers[name].append(source)
        for source, name in symbols(nm, objects, "--undefined-only"):
            if name in definers:
                self.check_use(source, source, definers[name], f"needs the symbol {name}")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--root", type=toolchain.existing_path, metavar="DIR",
                        default=Path(__file__).resolve().parent.parent, help="the source tree")
    parser.add_argument("--build", type=toolchain.existing_path, metavar="DIR",
                        default=toolchain.build_folder(__file__), help="its build folder")
    parser.add_argument("--nm", default="llvm-nm-19", metavar="PROGRAM",
                        help="what lists symbols (%(default)s)")
    options = parser.parse_args()
    try:
        checker = Checker(options.root.resolve())
        checker.check_table()
        checker.check_includes()
        checker.check_links(options.build.resolve(), options.nm)
    except (OSError, subprocess.CalledProcessError) as error:
        parser.exit(1, f"{parser.prog}: error: {error}\n")
    print(f"{len(checker.layers)} folders, {checker.errors} errors")
    return 1 if checker.errors else 0


if __name__ == "__main__":
    terminal.run_main(main)
