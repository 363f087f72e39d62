"""Episodes that end, the checks of a log, and validation."""

import pickle
from pathlib import Path

import gymnasium as gym
import pandas as pd
import pytest

import blinq

LOGS = Path(__file__).parents[3] / "fixtures" / "faults" / "programme"


class Sale(gym.Env):
    """Resting earns 1. Acting earns 5 and ends the episode, or only cuts it short."""

    observation_space = action_space = gym.spaces.Discrete(2)

    def __init__(self, end, terminates=True):
        self.end = end
        self.terminates = terminates

    def reset(self, seed=None, options=None):
        return 0, {}

    def step(self, action):
        if action:
            return self.end, 5.0, self.terminates, not self.terminates, {}
        return 0, 1.0, False, False, {}


@pytest.mark.parametrize(
    ("environment", "index"), [(Sale(1), -0.5), (Sale(0), -0.5), (Sale(0, False), 4)]
)
def test_terminated_ends_earning_and_truncated_does_not(environment, index):
    learner = blinq.Blinq(2, 0.9)
    blinq.learn_from(learner, environment, 2000)
    learner = pickle.loads(pickle.dumps(learner))
    lower, upper = learner.intervals()
    assert learner.indices()[0] == pytest.approx(index)
    assert index - 0.2 < lower[0] <= index <= upper[0] < index + 0.2


def test_absorbing_states_are_found_or_declared():
    log = pd.read_csv(LOGS / "dropouts.csv")
    log["reward"] = log["state"].map({"well": 1, "shaky": 0.5})
    with pytest.raises(ValueError, match='"dropped".*absorbing="STATE=0"'):
        blinq.learn(log, 0.9)
    found = blinq.learn(log, 0.9, rewards={"well": 1, "shaky": 0.5, "dropped": 0})
    assert found.absorbing == ["dropped"]
    for absorbing in ({"dropped": 0}, "dropped=0", ["dropped=0"]):
        declared = blinq.learn(log, 0.9, absorbing=absorbing)
        assert declared.groups[0].indices == pytest.approx(found.groups[0].indices)
    assert blinq.learn(log, 0.9, absorbing="none").absorbing == []


def test_checks_survive_pickles_and_forgetting(tmp_path):
    model = blinq.learn(LOGS / "drift.csv", 0.9)
    assert model.checks["drift"] < 1e-3 < model.checks["assignment"]
    assert any("drift check" in note for note in model.notes)
    model.save(tmp_path / "model.json", forget_arms=True)
    assert blinq.Model.load(tmp_path / "model.json").checks == model.checks
    assert pickle.loads(pickle.dumps(model)).checks == model.checks


def test_validate_takes_the_options_of_learn():
    log = pd.read_csv(LOGS / "no-effect.csv")
    found = blinq.validate(log, discount=0.9, budget=30, by="clinic", shrink="auto")
    assert found.lower < 0 < found.upper and found.lower < found.gain < found.upper
    assert found.shrink == blinq.learn(log, 0.9, by="clinic", shrink="auto").shrink > 10
    assert pickle.loads(pickle.dumps(found)) == found and "no-action" in repr(found)
    narrow = blinq.validate(log, 0.9, budget=30, by="clinic", shrink="auto", level=0.5)
    assert found.lower < narrow.lower < narrow.upper < found.upper
    with pytest.raises(TypeError, match="bye"):
        blinq.validate(log, budget=30, bye="clinic")
    with pytest.raises(ValueError, match='give a number, or "auto"'):
        blinq.validate(log, budget=30, shrink="automatic")
