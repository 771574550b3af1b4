"""Runs benchmarks and prints their tables as Markdown. With no name, lists them."""

from __future__ import annotations

import argparse
import pkgutil
import sys
import tempfile
import time
import traceback
from collections.abc import Callable
from importlib import import_module
from pathlib import Path

from benchmarks.harness import Bench, Skipped, Table, machine

Part = Callable[[Bench], Table]


def available() -> list[str]:
    modules = pkgutil.iter_modules([str(Path(__file__).parent)])
    return [module.name for module in modules if not module.ispkg and not module.name.startswith("_")]


def listing() -> str:
    lines = []
    for name in available():
        module = import_module(f"benchmarks.{name}")
        parts = [part + "*" * (part in getattr(module, "ON_REQUEST", ())) for part in module.PARTS]
        lines += [f"{name}: {', '.join(parts)}", "    " + (module.__doc__ or "").partition("\n")[0]]
    return "\n".join([*lines, "* runs only when named"])


def selected(request: str) -> dict[str, Part]:
    """The parts that `NAME` or `NAME:PART,PART` stands for."""
    name, _, named = request.partition(":")
    if name not in available():
        sys.exit(f"no benchmark `{name}`; there are {', '.join(available())}")
    module = import_module(f"benchmarks.{name}")
    usual = [part for part in module.PARTS if part not in getattr(module, "ON_REQUEST", ())]
    parts = named.split(",") if named else usual
    if not set(parts) <= set(module.PARTS):
        sys.exit(f"the parts of `{name}` are {', '.join(module.PARTS)}")
    return {f"{name}:{part}": module.PARTS[part] for part in parts}


def completes(name: str, part: Part, bench: Bench) -> bool:
    start = time.perf_counter()
    try:
        print(part(bench), end="\n\n", flush=True)
    except Skipped as reason:
        print(f"`{name}` was skipped: it {reason}.\n", flush=True)
    except Exception:  # One broken part should not cost the others' figures.
        traceback.print_exc()
        return False
    print(f"{name} took {time.perf_counter() - start:.0f} s", file=sys.stderr)
    return True


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME[:PART,...]", help="or `all`")
    parser.add_argument("--shared", type=Path, metavar="PATH", help="holds public instances, under data/")
    parser.add_argument("--quick", action="store_true", help="tiny sizes, to see that everything runs")
    parser.add_argument("--repeats", type=int, default=5, help="runs of each compared command (default 5)")
    parser.add_argument(
        "--pyoframe",
        default=sys.executable,
        metavar="PYTHON",
        help="the interpreter that has pyoframe, if it needs another Polars than this one",
    )
    arguments = parser.parse_args()
    if not arguments.names:
        print(listing())
        return 0
    requests = available() if arguments.names == ["all"] else arguments.names
    parts = {name: part for request in requests for name, part in selected(request).items()}
    print(machine.description(arguments.pyoframe), end="\n\n", flush=True)
    with tempfile.TemporaryDirectory(prefix="optc-benchmarks-") as folder:
        shared = arguments.shared and arguments.shared.resolve()
        repeats = 1 if arguments.quick else arguments.repeats
        bench = Bench(Path(folder), shared, arguments.quick, repeats, arguments.pyoframe)
        outcomes = [completes(name, part, bench) for name, part in parts.items()]
    return 0 if all(outcomes) else 1


if __name__ == "__main__":
    sys.exit(main())
