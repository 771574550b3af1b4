"""solve_emitted TARGET FILE ...: the optimum of each emitted file, found without optc, as JSON."""

import json
import sys
from importlib import import_module
from pathlib import Path

if __name__ == "__main__":
    sys.path.append(str(Path(__file__).parents[2]))
    optimum = import_module("tests.support.targets").optimum
    files = zip(sys.argv[1::2], sys.argv[2::2], strict=True)
    print(json.dumps({target: optimum(target, path) for target, path in files}))
