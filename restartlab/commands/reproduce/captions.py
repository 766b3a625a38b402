"""The paper's figures and tables in words: how each is set up, and how it came out."""

from collections import Counter
from itertools import groupby
from typing import NamedTuple

from numerics.experiments.records import MATCH, Entry, Experiment, Match, Ordering
from restartlab.display.report import Block, Table


class Caption(NamedTuple):
    title: str
    setup: str
    remarks: tuple[str, ...] = ()


HOW_TO_READ = (
    "The paper gives no seeds, run lengths or fit windows. Ours are stated with each experiment, "
    "and none is adjusted to its result. In the fit gap ≈ A exp(−Bt), A depends on the start and B "
    "on a random instance's least eigenvalue. So B itself is compared on the fixed problem, where "
    f"it matches if within {MATCH:.1%}, and ratios of B on the random ones, where the paper's is "
    "inside or outside the range of our draws. A figure is held to the order of curves that the "
    "paper's text leads one to expect, and not to its pixels."
)

CAPTIONS = {
    "figure1": Caption(
        "Figure 1: Hessian damping tempers the oscillations",
        "Example 1 with α = 3 and β = 1 (AVD has β = 0), from x(1) = (1, 1, 1) at rest, without "
        "restarts. HR-DIN-AVD has γ = 1 and r = αβ/2. The total rise adds up every increase of φ "
        "between 2000 even times.",
    ),
    "figure2": Caption(
        "Figure 2: a larger λ delays the restart",
        "Example 1 with ρ = 1 and α = 3, from (1, 1, 1) at t = 0. A dot marks the first zero of "
        "each criterion. With β = 0, λ = 1 is the function value restart.",
    ),
    "figure3": Caption(
        "Figure 3: restarted trajectories",
        "The first draw of Table 1, with the clock reset to 0 at each restart.",
    ),
    "table1": Caption(
        "Table 1: rates of the restarted trajectories",
        "Quadratics in 40 variables, with eigenvalues uniform in (0, 1] and b standard normal; "
        "α = 3, β = 1, from x(1) = (1, …, 1) at rest. The fit is at 2000 even times up to t = 400.",
        (
            "The paper does not say whether a restart sets the clock of the equation to 0, as its "
            "theory does, or back to t = 1, so both are shown. That choice moves the ratios by "
            "about 1%, and a shorter fit window by a few per cent; the spread shows neither.",
        ),
    ),
    "figure4": Caption("Figure 4: Algorithm 1", "The first draw of Table 2."),
    "table2": Caption(
        "Table 2: rates of Algorithm 1",
        "α = 3 and β = h = 1/√L. Example 1 has ρ = 10 and runs 1000 steps from (1, 1, 1). The "
        "quadratics (n = 500, eigenvalues uniform in (0, 1]) run 2000 steps, and log-sum-exp "
        "(ρ = 10) 3000, from standard normal starts. A run and its fit end early where the gap "
        "settles under 1e-12 |φ*|, near rounding; an earlier dip is cut off at that floor.",
        (
            "A restart here discards the step and the velocity. The paper's listing only sets "
            "j = 1; the last rows show that its table does not come from that listing.",
            "On the quadratics a shorter fit window moves the ratios by a few per cent, which the "
            "spread does not show.",
            "Log-sum-exp has 50 terms in 20 variables, and a draw without a minimum is replaced. "
            "The paper prints 20 terms in 50 variables, which is unbounded below. B goes as 1/√L, "
            "and the paper gives no L. Ours is min(‖A‖²/2, max |a_i|²)/ρ; the cruder ‖A‖² would "
            "make B about five times smaller, which is the paper's size.",
        ),
    ),
    "figure5": Caption("Figure 5: the warm start", "The first draw of Table 3."),
    "table3": Caption(
        "Table 3: rates with the warm start",
        "The problems of Table 2. A warm run makes its first restart by function value.",
        (
            "The warm start is a single early drop of the gap, and after it the rule is the cold "
            "run's. A fit from k = 0 counts the drop as slope, so a warm B depends on the length "
            "of the run, which the paper does not give.",
            "That cannot explain a warm B below the cold one. The paper has 0.06064 for λ = 0 on "
            "Example 1, against 0.06711 in its Table 2, and its warm rates on the quadratic are "
            "below the cold ones too. We have no explanation for these.",
            "The paper gives the cold run of Example 1 an A of 19.21 here, and 192.1 in Table 2.",
        ),
    ),
    "figure6": Caption(
        "Figure 6: kernel learning",
        "Heng and Wang's simulated data in 50 dimensions, with θ = 1e-4, α = 3 and β = h = 1/√L, "
        "from 0. The paper's size is n = 16384, m = 2048, which --full runs. φ* comes from "
        "Newton's method; the paper takes it from a longer restarted run, which understates the "
        "gap unless that run has converged.",
        (
            "The upper panels have the bandwidths of the data's source. There the problem is so "
            "ill-conditioned that these steps cover only the start of the descent, where dropping "
            "the momentum does not help.",
            "The lower panels have the bandwidth that the paper prints. It makes the kernel matrix "
            "nearly the identity: the problem is easy, but the model learns only its landmarks.",
        ),
    ),
}
_ALGORITHM = "α = 3, β = h = 1/√L"
_PARAMETERS = {
    "figure1": "α = 3, β = 1",
    "figure2": "α = 3, ρ = 1",
    "figure3": "α = 3, β = 1",
    "table1": "α = 3, β = 1",
}


def heading(name: str) -> str:
    """The title of a picture, with its parameters on a second line."""
    return f"{CAPTIONS[name].title}\n{_PARAMETERS.get(name, _ALGORITHM)}"


def outcome(experiment: Experiment) -> str:
    """The verdicts of an experiment, counted."""
    if experiment.orderings:
        held = sum(ordering.holds for ordering in experiment.orderings)
        return f"expected order: {held} of {len(experiment.orderings)}"
    counts = Counter(entry.verdict for entry in experiment.entries if entry.comparable)
    return "; ".join(f"{verdict}: {counts[verdict]}" for verdict in Match if counts[verdict])


def findings(name: str, experiment: Experiment) -> list[Block]:
    """The experiment's numbers with their verdicts, and the remarks that explain them."""
    return [*tables(experiment), *CAPTIONS[name].remarks]


def tables(experiment: Experiment, *, comparable_only: bool = False) -> list[Block]:
    """One for each problem of a table, or for each panel of a figure."""
    blocks: list[Block] = []
    shown = [entry for entry in experiment.entries if entry.comparable or not comparable_only]
    for problem, entries in groupby(shown, lambda entry: entry.problem):
        header = ["quantity at λ", "paper", "ours", "spread", "verdict (off by)"]
        blocks.append(Table(problem, header, [_entry_row(entry) for entry in entries]))
    for panel, orderings in groupby(experiment.orderings, lambda ordering: ordering.panel):
        header = ["measure", "expected to fall in this order", "verdict"]
        blocks.append(Table(panel, header, [_ordering_row(ordering) for ordering in orderings]))
    return blocks


def _entry_row(entry: Entry) -> list[str]:
    ours = entry.ours
    spread = f"{_digits(ours.min())} to {_digits(ours.max())}" if ours.size > 1 else ""
    off = f" ({entry.difference:+.2%})" if entry.comparable else ""
    numbers = _digits(entry.paper), _digits(entry.median), spread
    quantity = entry.quantity.replace("λ = ", "").replace(" / ", "/")
    return [quantity, *numbers, entry.verdict.value + off]


def _ordering_row(ordering: Ordering) -> list[str]:
    values = "; ".join(f"{_digits(value)} ({label})" for label, value in ordering.values.items())
    return [ordering.measure, values, "in order" if ordering.holds else "not in order"]


def _digits(value: float) -> str:
    """Four digits, but three of a gap so small that rounding may reach the fourth."""
    return f"{value:#.{3 if value < 1e-6 else 4}g}".rstrip(".")
