"""The `optc` process, also started as `python -m optc`."""

import gc
import os
import sys

_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3


def _reuse_freed_memory() -> None:
    """By default glibc hands each large array back to the kernel, and faults the next one in page by page."""
    import ctypes

    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        mallopt(_MMAP_THRESHOLD, 32 << 20)
        mallopt(_TRIM_THRESHOLD, 256 << 20)


def prepare() -> None:
    """Settings for the whole process, which a library has no business making."""
    # Nearly every object is made by an import and lives to the end, so collecting garbage as often as
    # usual, and again on exit, takes a fifth of a small model's time and frees nothing.
    gc.set_threshold(100_000)
    # Idle BLAS threads would spin on the cores that write the output.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "4")
    _reuse_freed_memory()


def run() -> None:
    """The entry point of the `optc` command."""
    prepare()
    from optc.cli import main, terminal
    from optc.solvers.interrupts import ends_the_program

    ends_the_program.set()
    terminal.guard_output()
    try:
        main(prog_name="optc")
    except SystemExit as ending:
        threads = sys.modules.get("optc.solvers.threads")
        if threads and threads.THREADS.busy and isinstance(ending.code, int):
            # A solver that was given up may crash if Python is taken down around it.
            os._exit(ending.code)
        raise
    finally:
        gc.freeze()


if __name__ == "__main__":
    run()
