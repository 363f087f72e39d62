"""Solve a large stack by blocks, and learn from sharded transitions, on a Dask cluster."""

import functools
import operator

import dask
import dask.array
import numpy as np
from dask.distributed import Client

import blinq


def solve(P: dask.array.Array, R: np.ndarray, discount: float) -> np.ndarray:
    """The indices of a stack [N, S, A, S'] that is chunked along its first axis."""
    indices = P.map_blocks(
        blinq.whittle_indices, R, layout="NSAS", discount=discount, drop_axis=(2, 3), dtype=float
    )
    return indices.compute()


def count(shard: blinq.Transitions, states: int, discount: float) -> blinq.Blinq:
    learner = blinq.Blinq(states, discount)
    learner.observe(*shard)
    return learner


def learn(shards: list, states: int, discount: float) -> blinq.Blinq:
    """Each worker counts its own shards, and only the counts travel."""
    learners = [dask.delayed(count)(shard, states, discount) for shard in shards]
    return dask.delayed(functools.reduce)(operator.add, learners).compute()


def random_stack(arms: int) -> dask.array.Array:
    weights = dask.array.random.default_rng(0).random((arms, 2, 2, 2), chunks=(arms // 8, 2, 2, 2))
    return weights / weights.sum(axis=-1, keepdims=True)


def simulated_shard(seed: int) -> blinq.Transitions:
    return blinq.Simulator(*blinq.named_arm("restart"), seed=seed).sample(100_000)


if __name__ == "__main__":
    with Client(n_workers=2, threads_per_worker=1, dashboard_address=None):
        print(solve(random_stack(4_000_000), np.array([0.0, 1.0]), 0.95).mean(axis=0))
        print(learn([dask.delayed(simulated_shard)(seed) for seed in range(8)], 5, 0.9).indices())
