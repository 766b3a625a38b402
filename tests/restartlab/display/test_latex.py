import random
import re
import shutil
import subprocess

import pytest
import sympy as sp

import restartlab as rl
from restartlab.display import latex
from restartlab.display.latex_formula import abbreviated, lines
from restartlab.display.latex_text import prose, typed
from restartlab.display.report import Code, Heading, Math, Table
from theory.catalogue import DERIVATIONS

P = {"alpha": 3, "beta": 1, "lam": "1/6", "L": 100, "mu": 1}
RESULTS = {
    "audit": lambda: [rl.audit()],
    "bounds": lambda: [rl.bounds(**P, certify=True), rl.bounds(**P, digits=60)],
    "check": lambda: [rl.check(examples=5), rl.check("T >= 2*tau3", examples=50)],
    "derive": lambda: [rl.derive(name, alpha=3) for name in DERIVATIONS],
    "derive, all open": lambda: [rl.derive(name, mu=1) for name in DERIVATIONS],
    "methods": lambda: [
        rl.prove(method="igahd", L=4, mu=1),
        rl.sweep(method=["igahd", "fista"], period=4, beta=[0, "h"], L=10, mu=1),
    ],
    "prove": lambda: [rl.prove(**P | {"L": 4}, effort=0)],
    "reproduce": lambda: [rl.reproduce("figure2", "table1", draws=2)],
    "simulate": lambda: [rl.simulate([1], [1], alpha=3, beta=1, restarts=50, digits=60)],
    "sweep": lambda: [rl.sweep(**P | {"beta": "0:10:11", "lam": "0:1:3"}, observe=True)],
    "worst": lambda: [rl.worst(**P)],
}


@pytest.fixture
def compiled(tmp_path):
    """The log of a fragment in a plain article."""
    if not shutil.which("pdflatex"):
        pytest.skip("needs pdflatex")

    def run(fragment):
        start = r"\documentclass{article}\usepackage{amsmath}\begin{document}"
        (tmp_path / "a.tex").write_text(f"{start}\n{fragment}\n\\end{{document}}", encoding="utf-8")
        command = ["pdflatex", "-interaction=nonstopmode", "-no-shell-escape", "a"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=120)
        log = done.stdout.decode(errors="replace")
        assert done.returncode == 0, re.findall(r"^!.*\n.*\n.*", log, re.M)[:3]
        return log

    return run


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=[] if name in ("bounds", "sweep") else pytest.mark.slow)
        for name in RESULTS
    ],
)
def test_every_result_stays_on_the_page(compiled, name):
    log = compiled("\n".join(each.to_latex() for each in RESULTS[name]()))
    assert "Output written" in log
    assert not re.findall("Overfull.*\n.*", log)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("W = F + |v|²/2 falls", "$W = F + |v|^2/2$ falls"),
        ("by 2μF0, before τ2.", r"by $2\mu F_{0}$, before $\tau_{2}$."),
        ("exp(−κt)", r"$\exp (-\kappa t)$"),
        ("t^(α+1)", r"$t^{\alpha +1}$"),
        ("2√(L/μ)", r"$2\sqrt{L/\mu}$"),
        ("φ − φ*", r"$\phi  - \phi ^*$"),
        ("T >= 2*tau3", r"$T \ge  2\cdot \tau_3$"),
        ("5.71e-5 loose", r"$5.71 \times 10^{-5}$ loose"),
        ("1/2e-3", r"$1/(2 \times 10^{-3})$"),
        ("A leg, in Case I, at a τ", r"A leg, in Case I, at a $\tau$"),
        ('"held" on 2025-01-02', "``held'' on 2025-01-02"),
        ("H.tau1 and --full", "H.tau1 and -{}-full"),
        ("ε ⊥ 10⁻⁴", r"$\epsilon  \perp$ 10${}^- {}^4$"),
        ("2^3^2", r"2\^{}3\^{}2"),
        (r"$\input{x}$ ^^5c", r"\$\textbackslash{}input\{x\}\$ \^{}\^{}5c"),
    ],
)
def test_prose(text, expected):
    assert prose(text) == expected


def test_a_command_keeps_its_characters():
    assert typed("--f 'x^2'") == r"-{}-f \textquotesingle{}x\symbol{94}2\textquotesingle{}"


def test_any_text_compiles_and_runs_nothing(compiled):
    pieces = [*"xaT12τφẋ²′*^_√()[]{}$%&#~\\\"`'-−+=<|,.«é日⁻⁴ᵀ⊥ψΩ\n", *" " * 8]
    pieces += ["Tfv", "T_upper", "tau3", "1e-3", "exp", "sqrt", "**", r"\undefined", "^^5c"]
    draw = random.Random(0)
    texts = ["".join(draw.choices(pieces, k=draw.randint(1, 9))) for _ in range(3000)]
    blocks = [*texts, *map(Code, texts[:300]), *map(Heading, texts[:30])]
    fragment = latex.render([*blocks, Table("", ["", ""], [[text, text] for text in texts[:300]])])
    assert r"\undefined" not in fragment
    compiled(fragment)


def test_a_large_table_is_cut_into_pieces_that_keep_every_cell_with_its_header_and_key():
    header = ["key", *(f"column{j}" for j in range(9))]
    rows = [[f"row{i}", *(Math.decimal(f"0.{i:06}{j}") for j in range(9))] for i in range(70)]
    found = {}
    for piece in latex.render([Table("", header, rows)]).split(r"\begin{tabular}")[1:]:
        head, *body = (line.split(" & ") for line in re.findall(r"^(.* & .*) \\\\$", piece, re.M))
        assert len(head) <= 6
        assert len(body) <= 32
        found |= {(row[0], head[j]): row[j] for row in body for j in range(1, len(head))}
    assert found == {(row[0], header[j]): f"${row[j].latex}$" for row in rows for j in range(1, 10)}


def test_each_piece_repeats_all_the_key_columns():
    header = ["a", "b", *(f"column{j}" for j in range(12))]
    pieces = latex.render([Table("", header, [["one", "two", *["0.123456"] * 12]], keys=2)])
    assert pieces.count(r"\begin{tabular}") == pieces.count("one & two & 0.123456") == 2


def test_a_short_formula_is_left_alone_and_a_long_sum_breaks_between_terms():
    y, *x = sp.symbols("y x:30")
    assert lines(y, "=", (x[0] - x[1]) / x[2]) == [r"y = \frac{x_{0} - x_{1}}{x_{2}}"]
    broken = lines(y, "=", sum(x) - 2 * x[3])
    assert len(broken) == 3
    assert "".join(broken).replace(r"\qquad {}", "") == f"y = {sp.latex(sum(x) - 2 * x[3])}"


def test_a_letter_shows_the_variable_of_integration():
    t, y, *x = sp.symbols("t y x:20")
    first, second, *_ = lines(y, "=", sp.Integral(sp.sqrt(t + sum(x)), (t, 0, 1)))
    assert r"\sqrt{S_{1}{\left(t \right)}}" in first
    assert second.startswith(r"\text{where } S_{1}{\left(t \right)} = t + x_{0}")


@pytest.mark.parametrize("name", ["tau3", "T_upper", "energy.Q", "energy.T_upper"])
def test_the_letters_of_a_long_formula_stand_for_exactly_what_they_replace(name):
    whole = rl.derive(name, alpha=3).expression
    terms, definitions = abbreviated(whole)
    assert definitions
    restored = sp.Add(*terms)
    while restored.has(*definitions):
        restored = restored.xreplace({k: sp.Add(*each) for k, each in definitions.items()})
    values = {"beta": sp.Rational(1, 3), "lam": sp.Rational(1, 7), "L": 2, "mu": 1, "tau": 0.125}
    at = {symbol: values.get(symbol.name, 2) for symbol in whole.free_symbols}
    assert float(restored.subs(at)) == pytest.approx(float(whole.subs(at)), rel=1e-12, abs=0)
