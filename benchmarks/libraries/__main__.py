"""`PIECE ours|library FOLDER` prints the time of one side, and `PIECE agree FOLDER` checks both."""

import json
import sys
import time
from importlib import import_module
from pathlib import Path

from optc.__main__ import prepare

prepare()
name, side, folder = sys.argv[1:]
piece = import_module(f"benchmarks.libraries.{name}")
given = piece.prepare(Path(folder))
if side == "agree":
    sys.exit(0 if piece.agree(piece.ours(given), piece.library(given)) else "the results differ")
began = time.perf_counter()
getattr(piece, side)(given)
print(json.dumps({"seconds": time.perf_counter() - began}))
