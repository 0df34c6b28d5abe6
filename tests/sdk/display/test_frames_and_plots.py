import subprocess
import sys

import pandas as pd
import pytest
from matplotlib.figure import Figure

import optrule as o
from tests import town
from tests.sdk.display import results


def test_an_evaluation_has_a_row_for_each_way_that_was_scored():
    frame = results.evaluation(live=results.score(290), live_gap_closed=0.25).to_frame()
    assert frame["gap_closed"].to_dict() == {"fixed": 0, "rule": 0.5, "live": 0.25, "optimum": 1}
    assert frame.loc["rule", ["mean", "total"]].tolist() == [280, 2800]
    assert results.evaluation(gap_closed=None).to_frame()["gap_closed"].isna().all()


def test_a_comparison_has_its_verdict_in_the_row_of_the_candidate():
    frame = results.comparison().to_frame()
    assert frame["rule"].tolist() == ["a@1", "a@2"]
    assert frame.loc["candidate", ["mean", "low", "reliably_better"]].tolist() == [280, 4, True]
    assert pd.isna(frame.loc["baseline", "improvement"])
    assert results.comparison(low=None, high=None).to_frame()["low"].dtype == float


def test_a_tradeoff_has_its_signs_too_and_nothing_nested():
    frame = results.tradeoff().to_frame()
    assert frame["approach"].tolist() == ["fixed", "single", "single", "optimum", "signs"]
    assert frame["gap_closed"].tolist() == [0, 0.25, 0.5, 1, 0.75]
    assert len(frame.select_dtypes("number").columns) == len(frame.columns) - 1


@pytest.mark.parametrize("chunk_bytes", [100, 1 << 20])
def test_a_batch_is_a_list_that_gives_the_same_frame_offline_and_served(server, chunk_bytes):
    rows = o.Scenarios(["n1", "time_of_day"], [[5, 0], [20, 0], [20, 7 * 3600]] * 3)
    offline = town.RULE.route_batch(rows)
    assert offline == list(offline)
    frame = offline.to_frame()
    assert frame["solution"].tolist() == [("n1", "n2"), ("s1", "s2"), ("ferry",)] * 3
    assert frame["leaf"].tolist() == [0, 1, 2] * 3
    with o.Client(server.address, chunk_bytes=chunk_bytes) as client:
        served = client.route_batch(client.put_rule(town.RULE), rows).to_frame()
    pd.testing.assert_frame_equal(served, frame.assign(version=1))


def test_the_plot_of_hours_has_a_bar_for_the_rule_and_one_for_the_optimum():
    ax = results.evaluation(unit=r"$\oops$").plot(Figure().subplots())
    bars = [[(bar.get_center()[0], bar.get_height()) for bar in own] for own in ax.containers]
    assert bars == [[(7.5, 50), (23.5, 25)], [(7.5, 40), (23.5, -10)]]
    ax.figure.draw_without_rendering()  # This would fail if the unit were read as TeX.
    with pytest.raises(o.FailedPrecondition, match="timestamps"):
        results.evaluation(hours=()).plot()


def test_the_plot_of_a_tradeoff_has_a_curve_for_each_shape():
    lines = {line.get_label(): line for line in results.tradeoff().plot(Figure().subplots()).lines}
    assert lines["Single splits"].get_xydata().tolist() == [[1, 25], [2, 50]]
    assert lines["Signs"].get_xydata().tolist() == [[3, 75]]
    assert set(lines["Optimum, in hindsight"].get_ydata()) == {100}


def test_a_plot_without_matplotlib_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(o.FailedPrecondition, match="pip install matplotlib"):
        results.tradeoff().plot()


def test_importing_optrule_loads_nothing_for_display():
    unwanted = {"matplotlib", "jinja2", "pandas", "optrule.display"}
    program = f"import sys, optrule; sys.exit(sorted({unwanted} & set(sys.modules)) or 0)"
    subprocess.run([sys.executable, "-c", program], check=True)
