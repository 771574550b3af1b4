"""Subproblems for the tests of workers, which must be able to import them."""

import os


class Counter:
    def __init__(self, spec):
        self.spec, self.calls = spec, 0

    def add(self, amount):
        self.calls += 1
        print("a solver's chatter", flush=True)
        return self.spec + amount, self.calls, os.getpid()

    def die_unless_in(self, process):
        if os.getpid() != process:
            os._exit(1)
        return self.spec

    def fail_if(self, spec):
        if spec == self.spec:
            raise ValueError(f"subproblem {spec} failed")
