"""From the text of a model to its formulation, or its program; and a model that several tests solve."""

from optc.compiler.data.reading import read
from optc.compiler.ir.targets import Encodings
from optc.compiler.pipeline import formulate
from optc.compiler.rewrites.lowering import lower
from optc.dsl.loading import loads

# A market split problem: a first solution comes at once, and a proof takes hours.
ENDLESS = """set I = 1..60
param weight[k in 1..7, i in I] = floor(1e6 * sin(i * (k + 0.3))) % 100
var x[I]: binary
var over[1..7] >= 0
var under[1..7] >= 0
minimize misses: sum(over[k] + under[k] for k in 1..7)
constraint split[k in 1..7]: sum(weight[k, i] * x[i] for i in I) + under[k] - over[k] == 1500
"""


def formulated(text, data=None, settings=()):
    model = loads(text)
    return formulate(model, read(model, [] if data is None else [data], settings))


def compiled(text, target, data=None, encodings=None):
    return lower(formulated(text, data), target, encodings or Encodings())
