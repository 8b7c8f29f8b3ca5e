"""Writes a report by the rules of rplc and pisa-sim, which are in lib/Support/Output.c."""

from __future__ import annotations

import contextlib
import errno
import fnmatch
import os
import sys
from collections.abc import Iterable
from pathlib import Path

from rpltools import toolchain

MOST_LINKS = 40  # As many as Linux follows.


def _is_open_file(path: Path) -> bool:
    return fnmatch.fnmatch(str(path.parent), "/proc/*/fd")


def _follow_links(path: Path) -> Path:
    """Stops at /proc/PID/fd/N: after `>> log`, /dev/stdout means the end of `log`, not its name."""
    for _ in range(MOST_LINKS):
        path = Path(os.path.realpath(path.parent)) / path.name
        if _is_open_file(path) or not path.is_symlink():
            return path
        path = path.parent / path.readlink()
    raise OSError(errno.ELOOP, os.strerror(errno.ELOOP))


def hazard(path: Path, inputs: Iterable[Path]) -> str | None:
    """What writing to `path` would destroy, if anything."""
    if not path.is_file():
        return None
    if any(other.exists() and path.samefile(other) for other in inputs):
        return "an input"
    suffixes = {path.suffix.lower(), _follow_links(path).suffix.lower()}
    return "a source file" if suffixes & set(toolchain.SOURCE_SUFFIXES) else None


def _replace(path: Path, data: bytes) -> None:
    older = path.stat() if path.exists() else None
    if older and not os.access(path, os.W_OK):
        raise OSError(errno.EACCES, os.strerror(errno.EACCES))
    partial = path.with_name(f".rpl-{os.urandom(6).hex()}")
    try:
        with open(partial, "xb") as file:
            if older:
                # Only root can give a file away, and some file systems have no modes.
                for owner in -1, older.st_uid:
                    with contextlib.suppress(OSError):
                        os.fchown(file.fileno(), owner, older.st_gid)
                with contextlib.suppress(OSError):
                    os.fchmod(file.fileno(), older.st_mode & 0o777)
            file.write(data)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def write(path: Path, data: bytes) -> None:
    """Replaces a file wholly or not at all. A device, pipe or open file is written in place."""
    path = _follow_links(path)
    if _is_open_file(path) and path.exists() and Path("/proc/self").resolve() in path.parents:
        sys.stdout.flush()
        with open(int(path.name), "wb", closefd=False) as file:
            file.write(data)
    elif _is_open_file(path) or (path.exists() and not path.is_file()):
        with open(path, "ab") as file:
            file.write(data)
    else:
        _replace(path, data)
