import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import blinq


def test_frames_mappings_and_files_give_the_model_of_the_counts(root, tmp_path):
    path = root / "fixtures/logs/periods.csv"
    frame = pd.read_csv(path, dtype={"arm": str}, parse_dates=["time"])
    frame["next"] = frame.groupby("arm")["state"].shift(-1)
    rows = frame[frame["region"] == "Zürich"]
    P0, P1 = (
        pd.crosstab(g["state"], g["next"], normalize="index") for _, g in rows.groupby("action")
    )
    R0, R1 = (group.groupby("state")["reward"].mean() for _, group in rows.groupby("action"))
    expected = blinq.whittle_indices(P0, P1, R0, R1, 0.9)

    mapping = {title: column.to_numpy() for title, column in frame.items()}
    shuffled = frame.sample(frac=1, random_state=0).set_index(["arm", "time"])
    for log in (
        path,
        frame,
        mapping,
        shuffled,
        frame.astype({"action": bool, "state": "category"}),
    ):
        pickle.loads(pickle.dumps(blinq.learn(log, 0.9, by="region"))).save(tmp_path / "model.json")
        group = blinq.Model.load(tmp_path / "model.json").groups[1]
        assert (group.group, group.states) == ("Zürich", ["lapsed", "well"])
        assert_allclose(group.indices, expected, atol=1e-12)

    weeks = frame.assign(time=frame["time"].dt.to_period("W"))
    assert_allclose(blinq.learn(weeks, 0.9, by="region").groups[1].indices, expected, atol=1e-12)
    early = blinq.learn(frame[frame["time"] < "2026-01-20"], 0.9, by="region")
    early.save(tmp_path / "early.json")
    for earlier in (early, tmp_path / "early.json"):
        updated = blinq.learn(frame[frame["time"] > "2026-01-20"], update=earlier)
        assert_allclose(updated.groups[1].indices, expected, atol=1e-12)
    frame.loc[7, "arm"] = None
    with pytest.raises(ValueError, match='^the log, row 7, column "arm": the cell is empty'):
        blinq.learn(frame)


def test_learn_plan_and_evaluate(root):
    folder = root / "fixtures/programme"
    model = blinq.learn(pd.read_csv(folder / "log.csv"), 0.9, by="region")
    assert "95% intervals" in repr(model)
    current = pd.read_csv(folder / "current.csv", dtype=str)
    current.loc[0, "state"] = np.nan
    with pytest.warns(blinq.UnrankedWarning):
        plan = blinq.plan(model, current, 100, exclude=["00002"])
    selected = pd.DataFrame(pickle.loads(pickle.dumps(plan)).selected)
    assert len(selected) == 100 and selected["index"].is_monotonic_decreasing
    assert selected["index"][0] == max(group.indices.max() for group in model.groups)
    assert (plan.unranked[0]["arm"], plan.excluded) == ("00001", ["00002"])
    found = pickle.loads(pickle.dumps(blinq.evaluate(model, 2400, 240)))
    assert found.values["no-action"] < found.values["random"] < found.values["whittle"]
    assert found.values["whittle"] < found.upper_bound + 3 * found.standard_errors["whittle"]


def test_known_arms_are_planned_for(random_arms):
    stack = random_arms(50, 3)
    states = np.arange(50) % 3
    plan = blinq.plan(stack, {"arm": range(50), "state": states}, 5, discount=0.9)
    indices = blinq.analyze(*stack, 0.9).indices[np.arange(50), states]
    assert [int(row["arm"]) for row in plan.selected] == np.argsort(-indices)[:5].tolist()
    with pytest.raises(ValueError, match="budget is -1"):
        blinq.plan(stack, {"arm": [0], "state": [0]}, -1)
    with pytest.raises(ValueError, match="make them equal"):
        blinq.plan(stack, {"arm": [0, 1], "state": [0]}, 1)


def test_notes_and_errors_name_keywords_and_not_flags():
    restart = blinq.named_arm("restart")
    notes = blinq.plan(restart, {"arm": ["a"], "state": [0]}, 1).notes
    assert notes[0].endswith("skip_negative=True leaves them out")
    assert "try skip_negative=True" in repr(blinq.evaluate(restart, 10, 5))
    dates = ["01/02/2026", "02/02/2026"]
    log = {"arm": "aa", "time": dates, "state": "xx", "action": "01", "reward": "01"}
    log = {title: list(cells) for title, cells in log.items()}
    for keywords, expected in [
        ({}, 'say which with date_order="dmy" or "mdy"$'),
        ({"state_column": "--x{y}"}, '"--x{y}" among .* name yours with state_column$'),
        ({"date_order": "dmy", "period": -1}, "^period: it is -"),
        ({"rewards": {"y": 1}, "date_order": "dmy"}, '^rewards: state "x" has no'),
    ]:
        with pytest.raises(ValueError, match=expected):
            blinq.learn(log, **keywords)


def test_plan_has_what_the_command_line_has(root, tmp_path):
    rounded = ([[0.33, 0.66], [0.5, 0.5]], [[0.1, 0.9], [0.1, 0.9]], [0, 1], [0, 1])
    with pd.ExcelWriter(tmp_path / "current.xlsx") as book:
        for sheet in ("old", "new"):
            pd.DataFrame({"arm": [sheet], "state": [0]}).to_excel(book, sheet_name=sheet)
    with pytest.warns(blinq.RescaledWarning, match="summed to 0.99"):
        plan = blinq.plan(rounded, tmp_path / "current.xlsx", 1, sheet="new")
    assert plan.selected[0]["arm"] == "new" and "summed to 0.99" in plan.notes[0]
    with pytest.warns(blinq.RescaledWarning):
        blinq.evaluate(rounded, 4, 1)
    group = blinq.learn(root / "fixtures/logs/transitions.csv", 0.9).groups[0]
    assert (group.method, group.precision_lost) == ("direct", False)
