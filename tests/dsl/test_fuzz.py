"""Every text ends in a model or in a located error. OPTC_FUZZ_ROUNDS asks for a longer run."""

import os
import random
import re

from optc.dsl.diagnostics import ModelError, Source
from optc.dsl.loading import loads
from optc.dsl.parse.parser import parse
from tests.support.random_texts import from_grammar, model_files, mutated

ROUNDS = int(os.environ.get("OPTC_FUZZ_ROUNDS", "300"))


def is_accepted(text, folder):
    try:
        loads(text, folder=folder)
    except ModelError as problem:
        for found in problem.diagnostics:
            assert 0 <= found.span.start < found.span.end <= len(found.span.source.text), text
            assert not re.search(r"\$END|\b(NAME|NUMBER|TEXT)\b", found.message), text
        assert str(problem)
        return False
    return True


def test_statements_drawn_from_the_grammar(tmp_path):
    rng = random.Random(1)
    texts = [from_grammar(rng) for _ in range(ROUNDS)]
    assert [text for text in texts if parse(Source("", text)).errors] == []
    assert 0 < sum(is_accepted(text, tmp_path) for text in texts) < ROUNDS


def test_damaged_models():
    rng = random.Random(2)
    paths = rng.choices(model_files(), k=ROUNDS)
    assert 0 < sum(is_accepted(mutated(path.read_text("utf-8"), rng), path.parent) for path in paths) < ROUNDS
