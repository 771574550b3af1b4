import json

import pytest
from pygments.token import Comment, Error, Keyword, Name, Number, Operator, String

from optc.dsl.loading import loads
from optc.editor.highlighting import OptLexer, textmate_grammar
from optc.editor.lsp.constructs import find_constructs
from tests.support.random_texts import ROOT, model_files

EXTENSION = ROOT / "editor" / "vscode"


def test_colours():
    text = 'var λ[1..9 by 2]: binary stage 2 # set\nlet a = sum(count + stage for i in {"#"})'
    found = [(kind, word) for kind, word in OptLexer().get_tokens(text)]
    assert {
        (Keyword.Declaration, "var"),
        (Name.Function, "λ"),
        (Operator, ".."),
        (Number, "9"),
        (Keyword, "by"),
        (Keyword.Type, "binary"),
        (Comment.Single, "# set"),
        (Name.Builtin, "sum"),
        (Name, "count"),
        (String.Double, '"#"'),
    } <= set(found)
    assert [kind for kind, word in found if word == "stage"] == [Keyword, Name]


def test_every_character_of_our_models_has_a_colour():
    text = "\n".join(path.read_text("utf-8") for path in model_files())
    assert [word for kind, word in OptLexer().get_tokens(text) if kind is Error] == []


def test_the_extension_holds_the_current_grammar():
    contributes = json.loads((EXTENSION / "package.json").read_text())["contributes"]
    assert (EXTENSION / contributes["grammars"][0]["path"]).read_text() == textmate_grammar()
    assert json.loads((EXTENSION / contributes["languages"][0]["configuration"]).read_text())["comments"]


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("sqrt(p) * x / p <= y", ["linear"]),
        ("x * both <= 1", ["quadratic"]),
        ("x^3 <= 1", ["polynomial"]),
        (
            "norm(x, y) <= 1 or 1 / x <= 2",
            ["norm (second-order cone)", "division by a variable", "disjunction"],
        ),
        ("z * x <= 1", ["robust against uncertain values"]),
        ("p <= 1", ["data"]),
    ],
)
def test_the_construct_that_hover_names(body, expected):
    model = loads(f"param p var x var y uncertain z let both = x + y constraint c: {body}")
    assert find_constructs(model.declarations[-1]) == expected
