from pathlib import Path

import matplotlib
import numpy as np
import pytest

matplotlib.use("Agg")


@pytest.fixture
def root():
    return Path(__file__).parents[3]


@pytest.fixture
def random_arms():
    def draw(arms, states, seed=0):
        random = np.random.default_rng(seed)
        P0, P1 = random.dirichlet(np.ones(states), (2, arms, states))
        return P0, P1, *random.random((2, arms, states))

    return draw
