"""Sweeps of an algorithm."""

import math
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

import restartlab as rl
from tests.restartlab.commands.sweep.shared import column, parsed, table

CLASS = {"L": 10, "mu": 1}


@pytest.fixture(scope="module")
def proved():
    return rl.sweep(method="igahd", beta=[0, "h"], lam=[0, "1/6"], **CLASS)


def test_a_row_holds_what_prove_gives_and_the_defaults_of_igahd(proved):
    row, certificate = proved.rows[3], rl.prove(method="igahd", **CLASS)
    assert [row[name] for name in ("alpha", "rule", "restart")] == ["3", "speed", "discard"]
    assert row["exact"] == "beta=sqrt(10)/10; lam=1/6; h=sqrt(10)/10"
    for name, value in certificate.certified.to_dict().items():
        assert row[f"certified_{name}"] == value


def test_the_cost_is_what_kappa_and_C_give_and_is_enough_for_a_run(proved):
    quadratic, start = rl.Quadratic([1, 3, 10]), np.ones(3)
    for row in proved.rows:
        kappa, C = float(row["certified_kappa"]), float(row["certified_C"])
        steps = int(row["certified_cost_steps"])
        assert steps == math.ceil(math.log(C * 1e10) / kappa)
        assert int(row["certified_cost_gradients"]) == steps * (1 if row["beta"] == "0" else 2)
        options = {name: row[name] for name in ("alpha", "beta", "lam", "h")}
        run = rl.igahd(quadratic, start, **options, maxiter=steps, gtol=0)
        assert run.fun <= 1e-10 * quadratic.value(start)


def test_the_best_row_the_picture_and_the_latex(proved):
    rates = [float(cell) for cell in column(proved, "certified_kappa")]
    assert proved.best() is proved.best("certified") is proved.rows[np.argmax(rates)]
    with pytest.raises(ValueError, match="source='energy' is not in this sweep"):
        proved.best("energy")
    lines = proved.plot(Figure().add_subplot()).lines
    assert sorted(10 ** np.concatenate([line.get_ydata() for line in lines[:2]])) == pytest.approx(
        sorted(rates)
    )
    assert all(f"${cell}" in proved.to_latex() for cell in column(proved, "certified_kappa"))
    assert r"\beta \;\backslash\; \lambda" in proved.to_latex(show="cost_gradients")


def test_a_row_that_needs_fewer_gradients_than_the_best_is_named(proved):
    slow_and_cheap, fast_and_dear = proved.rows[0], proved.rows[3]
    assert float(slow_and_cheap["certified_kappa"]) < float(fast_and_dear["certified_kappa"])
    report = " ".join(repr(rl.sweep(proved.to_frame().iloc[[0, 3]])).split())
    assert f"fewest gradients: row 1 needs {slow_and_cheap['certified_cost_gradients']}." in report


def test_the_usual_step_and_damping_count_as_fixed_while_L_varies(asked):
    report = " ".join(repr(rl.sweep(method="igahd", L=[4, 10], mu=1)).split())
    assert "β = h, λ = 1/6, μ = 1, h = 1/√L" in report


def test_a_frame_and_a_file_come_back_whole_without_a_proof(proved, asked):
    again = rl.sweep(proved.to_frame(), out="out.csv")
    assert (again.columns, again.rows, again.stored) == (proved.columns, proved.rows, 4)
    for old, new in zip(proved.rows, rl.sweep("out.csv").rows, strict=True):
        assert {name: new[name] for name in old} == old
    assert not asked


@pytest.mark.parametrize(
    "edit",
    [{"rule": "function"}, {"restart": "keep"}, {"period": 5}, {"k_min": 3}, {"h": 0.3}, {"mu": 2}],
    ids=str,
)
def test_an_edited_method_loses_its_stored_values(proved, edit):
    result = rl.sweep(proved.to_frame().assign(**edit))
    assert (result.errors, result.stored, result.best()) == ([], 0, None)


def test_every_flag_reaches_prove_and_comes_back_from_the_file(cli, asked):
    words = "sweep --method fista --L 4 --mu 1 --h 1/4 --k-min 2,3 --period 4:16:3:log --discard"
    own = ["--momentum", "(j-1)/(j+2)", "--restart-when", "-dot(g, step) < 0"]
    assert cli(f"{words} --out out.csv", *own).status == 0
    counts = [(period, k_min) for period in (4, 8, 16) for k_min in (2, 3)]
    assert [(call["period"], call["k_min"]) for call in asked] == counts
    assert (asked[0]["discard"], asked[0]["momentum"], asked[0]["h"]) == (True, own[1], "1/4")
    written = parsed(Path("out.csv").read_text())
    assert {row["alpha"] + row["lam"] + row["rule"] for row in written} == {""}
    again = rl.sweep("out.csv", prove=True)
    assert column(again, "checksum") == [row["checksum"] for row in written]


def test_a_table_may_give_the_options_and_a_bad_row_stops_no_other(asked):
    text = "rule,period,L\nnone,5,10\n,,10\nfast,,10\nnone,1,10\n"
    result = rl.sweep(table(text), method="fista", mu=1)
    assert [(row["rule"], row["period"]) for row in result.rows[:2]] == [
        ("none", "5"),
        ("gradient", None),
    ]
    assert [error.split("=")[0] for error in result.errors] == ["line 4: rule", "line 5: period"]


def test_a_column_called_period_is_only_copied_for_the_equation():
    (row,) = rl.sweep(table("beta,period,method\n1,May,mine\n"), alpha=3, lam=0, **CLASS).rows
    assert (row["period"], row["method"], row["error"]) == ("May", "mine", None)


@pytest.mark.slow
def test_processes_and_dask_give_the_same_rows():
    distributed = pytest.importorskip("distributed")
    grid = {"method": "fista", "rule": "none", "period": [4, 6], **CLASS}
    alone = rl.sweep(**grid)
    assert column(alone, "certified_steps") == ["4", "6"]
    assert rl.sweep(**grid, jobs=2).rows == alone.rows
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        assert rl.sweep(**grid, scheduler=cluster.scheduler_address).rows == alone.rows
