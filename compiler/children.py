"""Child processes that run one function of this installation, and are spoken to through pipes.

`multiprocessing` will not do: a fork hangs after HiGHS has used threads, and a spawn or a fork server runs
the user's script again. The workers of loky 3.7 outlive a parent that is killed; these end with their pipe.
"""

from __future__ import annotations

import os
import signal
import subprocess
import sys
from collections.abc import Callable
from typing import BinaryIO


def spawn(serve: Callable[[], None], errors: int | None = None) -> subprocess.Popen[bytes]:
    """A child that runs this function of a module, and does not hear the terminal's Ctrl-C."""
    start = f"import sys; sys.path[:] = sys.argv[1:]; import {serve.__module__} as m; m.{serve.__name__}()"
    line, pipe = [sys.executable, "-c", start, *sys.path], subprocess.PIPE
    return subprocess.Popen(line, stdin=pipe, stdout=pipe, stderr=errors, start_new_session=True)


def reply_stream() -> BinaryIO:
    """A child's way to its parent. Whatever a library prints goes to standard error from now on."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    return replies
