"""A saved sweep, as a file or a frame, is shown again without a proof."""

import csv
from pathlib import Path

import pandas as pd
import pytest
from matplotlib.figure import Figure

import restartlab as rl
from tests.restartlab.commands.sweep.shared import PROBLEM, SAVED, column, parsed

pytestmark = pytest.mark.filterwarnings("ignore:Some values of paper")
CERTIFIED = [name for name in parsed(SAVED.read_text())[0] if name.startswith("certified")]


def write(rows, **options):
    with open("in.csv", "w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, rows[0], **options)
        writer.writeheader()
        writer.writerows(rows)
    return "in.csv"


@pytest.fixture(params=["old", "new"])
def rows(request):
    """Two rows with β = 0.003, and λ = 0 and 1/6. Only the new ones have a checksum."""
    old = parsed(SAVED.read_text())[5:7]
    if request.param == "old":
        return old
    rl.sweep(write(old), out="new.csv")
    return parsed(Path("new.csv").read_text())


def test_an_old_file_opens_whole_and_says_that_nothing_was_proved_again(asked, cli):
    result, stored = rl.sweep(SAVED), parsed(SAVED.read_text())
    for old, new in zip(stored, result.rows, strict=True):
        assert {name: new[name] or "" for name in old} | {"notes": old["notes"]} == old
    assert "No certified kappa or C: " in result.rows[3]["notes"]
    assert result.stored == result.to_dict()["stored"] == 25
    for text in (repr(result), result._repr_html_(), result.to_latex(), result.to_latex("kappa")):
        assert "not proved again" in " ".join(text.split())
    assert cli("sweep --show certified_kappa --plot p.png", SAVED).status == 0
    assert not asked


def test_prove_proves_a_saved_sweep_again(rows, asked):
    result = rl.sweep(write(rows), prove=True)
    assert (len(asked), result.stored, column(result, "certified_kappa")) == (2, 0, [None, None])
    assert column(result, "input_certified_kappa") == ["0.03618", "0.05981"]


@pytest.mark.parametrize(
    "edit",
    [
        {"alpha": "3.000001"},
        {"beta": "0.0030000001"},
        {"lam": "0.1666666"},
        {"L": "1000.001"},
        {"mu": "0.999999"},
        {"certified_kappa": "=1+1"},
        {"certified_kappa": "0"},
        {"certified_C": "1e99999999999"},
    ],
    ids=str,
)
def test_an_edited_row_loses_its_stored_values_and_the_others_keep_theirs(rows, edit):
    result = rl.sweep(write([rows[0], rows[1] | edit]))
    assert [result.rows[1][name] for name in CERTIFIED] == [None] * 6
    assert "was edited" in result.rows[1]["notes"]
    assert result.rows[1]["input_certified_T_upper"] == "3.779"
    assert (result.stored, result.best("certified")["certified_kappa"]) == (1, "0.03618")


@pytest.mark.parametrize("rows", ["new"], indirect=True)
@pytest.mark.parametrize(
    "edit", [{"certified_kappa": "0.5"}, {"exact": ""}, {"L": "1000.00000000001"}], ids=str
)
def test_a_checksum_notices_even_an_edited_value_or_last_digit(rows, edit):
    result = rl.sweep(write([rows[0], rows[1] | edit]))
    assert column(result, "certified_kappa") == ["0.03618", None]


def test_a_flag_in_the_place_of_a_column_gets_values_only_where_it_is_the_same(rows):
    del rows[1]["L"]
    assert column(rl.sweep(write(rows[1:]), L=[100, 1000]), "certified_kappa") == [None, "0.05981"]


@pytest.mark.parametrize("rows", ["old"], indirect=True)
def test_an_old_row_that_cannot_be_told_from_an_edited_one_is_not_used(rows):
    short = rl.sweep(write(rows), digits=3, out="short.csv").rows
    assert all(row["certified_kappa"] for row in short)
    for row in short:
        del row["checksum"]
    assert rl.sweep(write(short)).stored == 0
    names = ("alpha", "beta", "lam", "L", "mu", "certified_kappa")
    assert rl.sweep(write([{name: rows[0][name] for name in names}])).best("certified") is None


def test_a_file_that_a_spreadsheet_saved_with_decimal_commas_keeps_its_values(rows):
    saved = [
        {name: cell.replace(".", ",").replace("e-", "E-") for name, cell in row.items()}
        for row in rows
    ]
    assert column(rl.sweep(write(saved, delimiter=";")), "certified_kappa") == [
        "0.03618",
        "0.05981",
    ]


def test_a_stored_observation_is_not_kept_for_an_edited_row():
    rl.sweep(**PROBLEM, beta=[0.25, 0.5], lam=0, observe=True, out="out.csv")
    kept, edited = parsed(Path("out.csv").read_text())
    result = rl.sweep(write([kept, edited | {"beta": "0.6"}]))
    assert column(result, "observed_T") == [kept["observed_T"], None]


@pytest.mark.parametrize("edit", [{"certified_Q": "0.99"}, {"certified_one_minus_Q": ""}], ids=str)
def test_Q_and_its_distance_from_1_must_add_up(rows, edit):
    result = rl.sweep(write([rows[0], rows[1] | edit]))
    assert column(result, "certified_kappa") == ["0.03618", None]


# Frames


@pytest.mark.filterwarnings("ignore:Some values of")
@pytest.mark.parametrize("dropped", [[], ["checksum"]])
@pytest.mark.parametrize(
    ("Q", "rest"),
    [
        ("0.9999999999994574", "5.426e-13"),  # Its nearest 15 digits are on the unsafe side.
        ("0.99999999999999994576", "5.424e-17"),
        ("5.426e-13", "0.9999999999994574"),
    ],
)
def test_a_frame_gives_back_the_digits_of_Q_that_no_double_holds(rows, dropped, Q, rest):
    rows[0].pop("checksum", None)
    first = rl.sweep(write([rows[0] | {"certified_Q": Q, "certified_one_minus_Q": rest}]))
    (row,) = rl.sweep(first.to_frame().drop(columns=dropped)).rows
    assert (row["certified_Q"], row["certified_one_minus_Q"]) == (Q, rest)


@pytest.mark.parametrize("order", [1, -1])
def test_of_two_rows_for_one_setting_the_better_stands_in_the_table_and_the_picture(order):
    saved = parsed(SAVED.read_text())
    unproved = [row | dict.fromkeys(CERTIFIED, "") for row in saved[1:3]]
    weaker = saved[2] | {"certified_kappa": "0.08", "certified_C": "1.001"}
    alone, joined = rl.sweep(SAVED), rl.sweep(write([*saved, *unproved, weaker][::order]))
    for show in ("kappa", "C"):
        assert joined.to_latex(show).split("%")[0] == alone.to_latex(show).split("%")[0]
    assert "without a proof, at λ = 0.5." in " ".join(repr(joined).split())
    ax = joined.plot(Figure().add_subplot())
    assert {"0.08574", "0.07051"} <= {text.get_text() for text in ax.texts}
    assert ax.get_legend().get_texts()[0].get_text() == "best"


def test_a_sweep_takes_its_own_frame_and_gives_the_same_rows():
    first = rl.sweep(pd.read_csv(SAVED))
    assert column(first, "certified_kappa") == [
        row["certified_kappa"] or None for row in parsed(SAVED.read_text())
    ]
    again = rl.sweep(first.to_frame())
    assert (again.columns, again.rows, again.stored) == (first.columns, first.rows, 25)


def test_a_frame_may_be_filtered_sorted_indexed_and_edited():
    frame = rl.sweep(SAVED).to_frame().query("lam == 1/6").sort_values("beta", ascending=False)
    frame.loc[frame.beta == 0.03, "beta"] = 0.02
    result = rl.sweep(frame.set_index("beta"))
    assert column(result, "certified_kappa") == ["0.003546", None, "0.03486", "0.05981", "0.07051"]


def test_a_frame_with_irrational_and_long_values_comes_back_exactly():
    first = rl.sweep(
        **PROBLEM,
        beta=["sqrt(2)", "0.123456789012", "1234.56789012", "1e-20"],
        lam="1/7",
        tau="tau3",
    )
    assert rl.sweep(first.to_frame()).rows == first.rows


def test_a_users_frame_is_read_as_a_file_is():
    frame = pd.DataFrame(
        {"run": ["a", None, "c"], "β": [0.1, 2, None], "Lambda": [1 / 6, "1/7", 0]}
    )
    good, other, bad = rl.sweep(frame, **PROBLEM).rows
    assert (good["run"], good["beta"], good["exact"]) == ("a", "0.1", "lam=1/6")
    assert (other["run"], other["exact"]) == (None, "lam=1/7")
    assert "beta='' is empty" in bad["error"]


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (pd.DataFrame({"beta": [], "lam": []}), "has 0 rows"),
        (pd.DataFrame({"beta": [1], "β": [1], "lam": [0]}), "two columns for beta"),
        (pd.DataFrame({"beta": [1], 7: [0]}), "lam is missing"),
    ],
)
def test_an_unusable_frame_is_refused(frame, message):
    with pytest.raises(ValueError, match=message):
        rl.sweep(frame, **PROBLEM)


def test_counts_of_steps_survive_as_doubles():
    first = rl.sweep(method="fista", rule="none", period=3, L=3, mu=1)
    first.to_frame().to_csv("frame.csv", index=False)
    assert parsed(Path("frame.csv").read_text())[0]["certified_steps"] == "3.0"
    assert column(rl.sweep("frame.csv"), "certified_steps") == ["3"]
