"""From a raw export to a list, its rules and its page."""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest

import blinq

FIXTURES = Path(__file__).parents[3] / "fixtures"
OPTIONS = {
    "arm_column": ["clinic", "patient"],
    "state_column": "minutes",
    "bins": [-np.inf, 5, 20, np.inf],
    "rewards": [0, 0.5, 1],
    "action_column": "contact",
    "active": "call",
    "by": "clinic",
}


@pytest.fixture(scope="module")
def export():
    return pd.read_csv(FIXTURES / "clinics/weeks-1-10.csv")


@pytest.fixture(scope="module")
def model(export):
    return blinq.learn(export, 0.9, time_column="week", **OPTIONS)


def test_frames_of_either_shape_give_the_counts_that_pandas_does(export, model):
    state = pd.cut(export["minutes"], OPTIONS["bins"], right=False, labels=False)
    is_followed = state.groupby([export["clinic"], export["patient"]]).shift(-1).notna()
    steps = export.assign(state=state)[is_followed]
    counts = steps.groupby(["clinic", "state", steps["contact"] == "call"]).size()
    wide = export.pivot(index=["clinic", "patient"], columns="week")
    wide.columns = [f"{what}_{week}" for what, week in wide.columns]
    in_polars = pl.read_csv(FIXTURES / "clinics/weeks-1-10.csv")
    others = [
        blinq.learn(wide, 0.9, **OPTIONS),
        blinq.learn(in_polars, 0.9, time_column="week", **OPTIONS),
    ]
    for found in (model, *others):
        assert np.ravel([group.visits for group in found.groups]).tolist() == counts.tolist()


def test_next_week_needs_no_options_and_obeys_the_rules(model, tmp_path):
    week = pd.read_csv(FIXTURES / "clinics/week-11.csv")
    later = blinq.learn(week, update=pickle.loads(pickle.dumps(model)))
    page = tmp_path / "week.html"
    plan = blinq.plan(later, budget=100, cooldown=1, random_share=0.2, report=page)
    called = week[week["contact"] == "call"]
    assert set(plan.not_due) == set(called["clinic"] + " & " + called["patient"].astype(str))
    selected = pd.DataFrame(plan.selected)
    assert selected["chosen_by"].value_counts().to_dict() == {"index": 80, "chance": 20}
    assert selected["probability"].iloc[-1] == 20 / (1500 - len(called) - 80)
    assert selected["arm"][0].replace("&", "&amp;") in page.read_text()
    assert pickle.loads(pickle.dumps(plan)) == plan
    assert blinq.plan(later, budget=1, exclude=[("town", 7)]).excluded == ["town & 7"]
    with pytest.raises(TypeError, match="budget"):
        blinq.plan(later)
    with pytest.raises(ValueError, match="just one"):
        blinq.plan(later, budget=1, once=True, cooldown=1)


def test_once_gives_the_indices_of_the_expanded_arm(model, tmp_path):
    fitted = model.arm("hills", save=tmp_path / "hills.toml")
    P0, P1, R0, R1 = fitted.arm
    assert blinq.whittle_indices(*fitted.arm, 0.9) == pytest.approx(model.groups[1].indices)
    none = np.zeros((3, 3))
    rest, act = np.block([[P0, none], [none, P0]]), np.block([[none, P1], [none, P0]])
    exact = blinq.whittle_indices(rest, act, [*R0, *R0], [*R1, *R0], 0.9)[:3]
    assert blinq.analyze(*fitted.arm, 0.9, once=True).indices == pytest.approx(exact)
    stack = blinq.whittle_indices([P0, P0], [P1, P1], R0, R1, 0.9, once=True)
    assert stack[1] == pytest.approx(exact)
    free, once = (blinq.evaluate(model, 1500, 150, once=once).values for once in (False, True))
    assert free["whittle"] > once["whittle"] > once["no-action"]
    assert "below 5" in (tmp_path / "hills.toml").read_text()
    with pytest.raises(ValueError, match="several arms"):
        model.arm()


def test_types_and_reset():
    logs = FIXTURES / "faults/programme"
    model = pickle.loads(pickle.dumps(blinq.learn(logs / "two-types.csv", 0.9, types=2)))
    group = model.groups[0]
    assert sum(kind.share * kind.indices for kind in group.types) == pytest.approx(group.indices)
    assert len({row["index"] for row in blinq.plan(model, budget=100).selected}) > 50
    assert blinq.learn(logs / "alike-clinics.csv", 0.9, types="auto").groups[0].types == ()
    assert np.isfinite(blinq.learn(logs / "machines.csv", 0.99, reset=True).groups[0].indices).all()


def test_results_show_as_tables_with_labels_as_text(tmp_path):
    log = pd.read_csv(FIXTURES / "faults/programme/drift.csv").replace("wavering", "<b>&")
    model = blinq.learn(log, 0.9)
    labelled = [model, blinq.plan(model, budget=100), model.arm()]
    arm = blinq.named_arm("restart")
    others = [
        blinq.evaluate(model, 10, 1),
        blinq.validate(log, 0.9, budget=60),
        blinq.analyze(*arm),
        blinq.analyze([arm.P0], [arm.P1], arm.R0, arm.R1),
    ]
    for result in labelled + others:
        assert "<table>" in result._repr_html_() and "<b>&" not in result._repr_html_()
    assert all("<td>&lt;b&gt;&amp;</td>" in result._repr_html_() for result in labelled)
    model.plot(tmp_path / "indices.svg")
    assert "&lt;b&gt;&amp;" in (tmp_path / "indices.svg").read_text()
