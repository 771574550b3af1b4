"""stopwatch.py FIGURES COMMAND...: runs the command, and writes what it cost to FIGURES.

A child's peak memory starts from its parent's, so the parent has to be a process as small as this.
"""

import os
import sys
import time

if __name__ == "__main__":
    start = time.perf_counter()
    _, status, usage = os.wait4(os.posix_spawnp(sys.argv[2], sys.argv[2:], os.environ), 0)
    seconds = time.perf_counter() - start
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    with open(sys.argv[1], "w") as figures:  # noqa: PTH123
        print(seconds, usage.ru_utime + usage.ru_stime, megabytes, file=figures)
    sys.exit(os.waitstatus_to_exitcode(status))
