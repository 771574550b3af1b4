import random
import shutil
import subprocess

import pytest

import optc
from optc.dsl.diagnostics import ModelError
from optc.dsl.loading import load, loads
from optc.editor.latex.document import display, document
from optc.editor.latex.formulas import Printer
from optc.editor.latex.line_breaking import flatten
from optc.editor.latex.notation import LatexNotation
from tests.support.random_texts import ROOT, from_grammar, model_files

PRELUDE = (
    "set S set A within S * S var a var b var c var x[S] var on: binary def total(v) = sum(v for i in S)\n"
)
AWKWARD = r"""
# 100% of $x_1$ & \input{other} ^^5c ~ <é> 中 `a_b`
set Städte = {"}\\input{other}$", "50% & #", "中\n"}
param price_ß[Städte] = [1e-7, 2, 3] param t[Städte] default {"50% & #": 1}
var λ[Städte] >= 0 var é_ var m[1..2, 1..2] uncertain z >= 0 assume small: z <= 1
random n ~ normal(0, 1) check fine: size(Städte) > 0
minimize x_1: é_^2^2 + piecewise(é_, [(0, 0), (1, 1)]) + abs(λ[first(Städte)]) + norm(é_, 1) + floor(2.5) % 2
constraint c[k in Städte]: not (é_ in {1, 2}) or psd([[é_, 0], [0, 1]]) iff sos1(λ[i] for i in Städte)
constraint d: probability(n * é_ <= z) >= 0.9 and psd(m[i, j] for i in 1..2, j in 1..2 by 1)
"""


@pytest.mark.parametrize(
    ("written", "printed"),
    [
        ("a - (b - c)", "a - (b - c)"),
        ("(a + b) * c", r"(a + b) \cdot c"),
        ("a * -b", r"a \cdot (- b)"),
        ("2 * a / (b + 1) * c", r"\frac{2 \, a}{b + 1} \cdot c"),
        ("(-a)^2 - (a^2)^3", "(- a)^{2} - (a^{2})^{3}"),
        ("a * (b % c)", r"a \cdot (b \bmod c)"),
        ("sum(x[i] + 1 for i in S)", r"\sum_{i \in S} (x_{i} + 1)"),
        ("sum(x[i] for i in S) * a", r"\Bigl( \sum_{i \in S} x_{i} \Bigr) \cdot a"),
        ("sum(total(x[i]) for i in S)", r"\sum_{i \in S} \sum_{{i'} \in S} x_{i}"),
        ("sum(1 for (3, j) in A if j > 1)", r"\sum_{\substack{j : (3, j) \in A \\ j > 1}} 1"),
        ("not on implies a <= 1.5e-7", r"\mathit{on} = 0 \implies a \le 1.5 \cdot 10^{-7}"),
        ("(a > 0 implies b > 0) implies c > 0", r"(a > 0 \implies b > 0) \implies c > 0"),
        ("S - (S - S)", r"S \setminus (S \setminus S)"),
    ],
)
def test_formula(written, printed):
    body = loads(f"{PRELUDE}let it = {written}").declarations[-1].body
    assert flatten(Printer(LatexNotation(), []).text(body)) == printed


def test_a_long_sum_is_broken_between_its_terms_and_loses_none():
    terms = " + ".join(f"{n} * (a + b)" for n in range(100, 160))
    lines = [
        line for line in document(loads(f"{PRELUDE}minimize m: {terms}")).split("\n") if "(a + b)" in line
    ]
    assert len(lines) > 5
    assert sum(line.count("(a + b)") for line in lines) == 60


def test_labels_stay_text():
    model = loads(AWKWARD)
    assert "\\input" not in document(model) + display(model)
    assert display(model).count("$") == 4


def test_library_and_random_models_print():
    rng = random.Random(4)
    models = [load(path) for path in model_files()[::3]]
    for _ in range(200):
        try:
            models.append(loads(from_grammar(rng)))
        except ModelError:
            continue
    for model in models:
        text = document(model).replace("\\\\", "").replace(r"\{", "").replace(r"\}", "")
        assert text.count("{") == text.count("}")
        assert text.replace("\n", "").isprintable()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.filterwarnings("ignore:.*never used")
def test_it_compiles(tmp_path):
    texts = [optc.loads(AWKWARD).compile("latex")]
    texts += [document(load(path)) for path in sorted((ROOT / "examples").glob("*/model.opt"))]
    bodies = [text.partition(r"\begin{document}")[2].replace(r"\end{document}", "") for text in texts[1:]]
    (tmp_path / "all.tex").write_text(
        texts[0].replace(r"\end{document}", "".join(bodies) + r"\end{document}")
    )
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "-no-shell-escape", "all.tex"]
    done = subprocess.run(
        command, cwd=tmp_path, capture_output=True, text=True, errors="replace", timeout=120
    )
    assert done.returncode == 0, done.stdout[-1500:]
    assert "Overfull" not in done.stdout


def test_reports_stand_under_their_own_heading():
    model = loads("var x minimize cost: x report twice = 2 * x")
    assert r"\subsection*{Reported}" in document(model)
    assert r"\text{reported}" in display(model)
