"""From the text of a model to its formulation, or its program."""

from optc.compiler.data.reading import read
from optc.compiler.ir.targets import Encodings
from optc.compiler.pipeline import formulate
from optc.compiler.rewrites.lowering import lower
from optc.dsl.loading import loads


def formulated(text, data=None, settings=()):
    model = loads(text)
    return formulate(model, read(model, [] if data is None else [data], settings))


def compiled(text, target, data=None, encodings=None):
    return lower(formulated(text, data), target, encodings or Encodings())
