"""Writing files so that a failed or interrupted run leaves the previous ones whole."""

from __future__ import annotations

import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from optc.dsl.diagnostics import ModelError, error


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A stream whose contents become `path` only if the block ends without an error."""
    try:
        if path.exists() and not path.is_file():
            # A device or a pipe, such as /dev/stdout, must be written to and not replaced.
            with path.open("wb") as stream:
                yield stream
            return
        target = path.resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.with_name(f".{target.name[:40]}.{os.urandom(6).hex()}.part")
        try:
            with draft.open("wb") as stream:
                yield stream
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as problem:
        raise _unwritable(path, problem) from problem


@contextmanager
def sole_writer(folder: Path) -> Iterator[None]:
    """Makes the threads and processes that write several files to one folder take turns."""
    lock = folder / ".optc.lock"
    while True:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            stream = lock.open("ab")
        except OSError as problem:
            raise _unwritable(folder, problem) from problem
        with stream:
            if not _acquire(stream, lock):
                continue
            try:
                yield
            finally:
                with suppress(OSError):
                    lock.unlink()
            return


def _acquire(stream: BinaryIO, lock: Path) -> bool:
    """Waits for the lock. False if its last holder has removed the file, which then locks nobody out."""
    if sys.platform != "win32":
        import fcntl

        # Some network file systems have no locks.
        with suppress(OSError):
            fcntl.flock(stream, fcntl.LOCK_EX)
    try:
        return os.path.samestat(os.fstat(stream.fileno()), lock.stat())
    except FileNotFoundError:
        return False


def _unwritable(path: Path, problem: OSError) -> ModelError:
    return error(f"cannot write `{path}`: {problem.strerror or problem}")
