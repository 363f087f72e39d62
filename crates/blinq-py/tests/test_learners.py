import pickle

import gymnasium
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import blinq

RESTART = blinq.named_arm("restart")
EXACT = [-0.9, -0.7371, -0.5373459, -0.31882516, -0.09391354]
KINDS = [
    lambda: blinq.Blinq(5, 0.9, exploration="adaptive"),
    lambda: blinq.Qwi(5, 0.9, preset="tuned"),
    lambda: blinq.QWhittle(5, q_step={"rule": "harmonic", "period": np.int64(3)}),
    lambda: blinq.Qgi(5, 0.9, force=True),
    lambda: blinq.Qwinn(5, 0.9, hidden=[8], memory=100),
    lambda: blinq.WiqlUcb(5),
]


class Restart(gymnasium.Env):
    """Its states are numbered from 10, to check that the offset is honoured."""

    observation_space = gymnasium.spaces.Discrete(5, start=10)
    action_space = gymnasium.spaces.Discrete(2)

    def reset(self, *, seed=None, options=None):
        super().reset(seed=seed)
        self.state = 4
        return np.int64(14), {}

    def step(self, action):
        reward = RESTART[2 + action][self.state]
        self.state = self.np_random.choice(5, p=RESTART[action][self.state])
        return np.int64(10 + self.state), reward, False, False, {}


@pytest.mark.parametrize("make", KINDS)
def test_steps_arrays_pickles_and_files_all_agree(make, tmp_path):
    steps = blinq.Simulator(*RESTART, seed=1, reward_noise=0.1).sample(600)
    one_by_one, at_once, paused = make(), make(), make()
    for step in zip(*steps, strict=True):
        one_by_one.observe(*step)
    at_once.observe(*(column.astype(float).tolist() for column in steps))
    paused.observe(*(column[:250] for column in steps))
    pickle.loads(pickle.dumps(paused)).save(tmp_path / "learner.json")
    paused = blinq.Learner.load(tmp_path / "learner.json")
    paused.observe(*(column[250:] for column in steps))
    assert repr(paused) == repr(at_once) and "steps=600" in repr(paused)
    actions = [at_once.act(4) for _ in range(50)]
    for other in (one_by_one, paused):
        assert_array_equal(other.indices(), at_once.indices())
        assert [other.act(4) for _ in range(50)] == actions


def test_blinq_learns_with_intervals_and_order_probabilities():
    covered = []
    for seed in range(40):
        learner = blinq.Blinq(states=5, discount=0.9, exploration="uniform", seed=seed)
        assert np.isnan(learner.indices()).all() and np.isnan(learner.intervals()).all()
        blinq.learn_from(learner, blinq.Simulator(*RESTART, seed=seed), 20_000)
        lower, upper = learner.intervals(level=0.95)
        covered.append((lower <= EXACT) & (upper >= EXACT))
    assert np.mean(covered) > 0.88 and (upper - lower).max() < 0.25
    order = learner.probability_greater(np.arange(5)[:, None], np.arange(5))
    assert_allclose(order, np.tri(5, k=-1), atol=0.01)
    assert learner.probability_greater(4, 0) == order[4, 0]


def test_merged_learners_equal_one_that_saw_everything():
    shards = [blinq.Simulator(*RESTART, seed=seed).sample(500) for seed in range(2)]
    whole, first, second = (blinq.Blinq(5, 0.9) for _ in range(3))
    for learner, shard in zip([whole, whole, first, second], shards * 2, strict=True):
        learner.observe(*shard)
    assert_array_equal((first + second).indices(), whole.indices())
    assert first.steps == 500
    assert_array_equal(first.merge(second).visits(), whole.visits())
    assert_allclose(blinq.Blinq(5, 0.9, prior=5, pool=whole).indices(), whole.indices())
    with pytest.raises(ValueError, match="differ"):
        first.merge(blinq.Blinq(5, 0.8))


def test_learning_from_gymnasium():
    errors = []
    for seed in range(5):
        # Each time limit resets to state 4. Counted as transitions, those jumps would bias it all.
        environment = gymnasium.wrappers.TimeLimit(Restart(), max_episode_steps=7)
        learner = blinq.Blinq(5, 0.9, exploration="adaptive", seed=seed)
        stop = blinq.learn_from(learner, environment, 50_000, width=0.08, seed=seed)
        assert stop.reason == "precise" and stop.widest < 0.08 and stop.steps == learner.steps
        errors.append(np.abs(learner.indices() - EXACT).max())
    assert np.median(errors) < 0.04
    assert blinq.learn_from(learner, environment, 10, width=1e-6).reason == "step-limit"

    cart, learner = gymnasium.make("CartPole-v1"), blinq.Blinq(2, 0.9)
    with pytest.raises(ValueError, match="give state_of"):
        blinq.learn_from(learner, cart, 10)
    blinq.learn_from(learner, cart, 300, seed=0, state_of=lambda seen: int(seen[2] > 0))
    assert learner.visits().sum() == 300 and learner.visits().min() > 20
    with pytest.raises(ValueError, match="two actions"):
        blinq.learn_from(learner, gymnasium.make("FrozenLake-v1"), 10)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda learner: learner.observe(5, 0, 0.0, 0), "state 5 is out of range"),
        (lambda learner: learner.observe(10**30, 0, 0.0, 0), "state"),
        (lambda learner: learner.observe(0, 2, 0.0, 0), "the action is 2"),
        (lambda learner: learner.observe(0.5, 0, 0.0, 0), "whole number"),
        (lambda learner: learner.observe([0, -1], [0, 0], [0, 0], [0, 0]), "^transition 1: state"),
        (lambda learner: learner.observe([0, 1], [0], [0], [0]), "one length"),
        (lambda learner: learner.act(-1), "out of range"),
        (lambda learner: learner.intervals(95), "the level is 95"),
        (lambda _: blinq.Blinq(-5), "states is -5"),
        (lambda _: blinq.Blinq(5, exploration="greedy"), "adaptive"),
        (lambda _: blinq.Blinq(5, pirior=1), "unknown field `pirior`"),
        (lambda _: blinq.Qwi(5), "needs a discount"),
        (lambda _: blinq.named_arm("restart", size=3), "no parameter"),
    ],
)
def test_bad_input_raises_value_error_and_changes_nothing(call, message):
    learner = blinq.Blinq(5, 0.9)
    with pytest.raises(ValueError, match=message):
        call(learner)
    assert learner.steps == 0
