"""Dask frames and arrays, on a cluster of two worker processes."""

import functools
import os
import signal
from pathlib import Path

import dask
import dask.array
import dask.dataframe
import numpy as np
import pandas as pd
import pytest
from dask.distributed import Client
from logs import arms_of, random_log
from numpy.testing import assert_allclose, assert_array_equal

import blinq


@pytest.fixture(scope="module")
def client():
    with Client(n_workers=2, threads_per_worker=1, dashboard_address=None) as client:
        assert len(set(client.run(os.getpid).values()) - {os.getpid()}) == 2
        yield client


def assert_is_the_model(model, log, steps):
    for group, (visits, arm) in zip(model.groups, arms_of(log, steps), strict=True):
        found = np.argsort(group.states) if group.states[0] == "lapsed" else ...
        assert_array_equal(group.visits[found], visits)
        assert_allclose(group.indices[found], blinq.analyze(*arm, 0.9).indices, atol=1e-9)


def learn(frame, parts=5, **keywords):
    return blinq.learn(dask.dataframe.from_pandas(frame, parts), 0.9, by="region", **keywords)


@pytest.mark.parametrize("seed", range(6))
def test_a_frame_whose_arms_lie_in_every_partition_gives_the_model_of_its_counts(client, seed):
    log, steps = random_log(seed)
    model = learn(log)
    assert_is_the_model(model, log, steps)
    assert model.notes == blinq.learn(log, 0.9, by="region").notes
    assert_is_the_model(learn(steps), steps, steps)
    is_early = log["time"] <= log["time"].sort_values().iloc[len(log) // 2]
    assert_is_the_model(learn(log[~is_early], update=learn(log[is_early])), log, steps)


def test_checks_and_validation_are_those_of_one_frame(client):
    log = pd.read_csv(Path(__file__).parents[3] / "fixtures/programme/log.csv")
    model = learn(log, shrink="auto")
    whole = blinq.learn(log, 0.9, by="region", shrink="auto")
    assert model.checks == pytest.approx(whole.checks) and model.shrink == whole.shrink
    assert_allclose(model.groups[0].lower, whole.groups[0].lower, atol=1e-9)
    frames = (log, dask.dataframe.from_pandas(log, 5))
    first, second = (blinq.validate(frame, 0.9, budget=240, by="region") for frame in frames)
    assert (first.gain, first.upper) == pytest.approx((second.gain, second.upper))


def test_periods_are_read_once_for_all_partitions(client):
    # Alone, the first arm has a period of two weeks, and the second has months.
    log = pd.DataFrame(
        {"arm": list("aabbccc"), "region": "r", "state": 0, "action": 0, "reward": 1}
    )
    log["time"] = [202614, 202616, 202601, 202602, 202552, 202601, 202602]
    assert learn(log, parts=7).groups[0].visits.sum() == 3
    log.loc[5, "time"] = 202552
    with pytest.raises(ValueError, match="partition 5, row 0: .* also on partition 4, row 0"):
        learn(log, parts=7)


def test_an_array_of_arms_gives_an_array_of_indices(client, random_arms):
    P0, P1, R0, R1 = random_arms(1000, 3)
    lazy = functools.partial(dask.array.from_array, chunks=300)
    both = dask.array.from_array(np.stack([P0, P1], 2), chunks=(400, 2, 1, 3))
    for found, expected in [
        (blinq.whittle_indices(lazy(P0), P1, R0[0], lazy(R1), 0.5), (P0, P1, R0[0], R1)),
        (blinq.whittle_indices(both, R0, discount=0.5, layout="NSAS"), (P0, P1, R0, R0)),
        (blinq.gittins_indices(lazy(P1), R1, 0.5), (P1 * 0 + np.eye(3), P1, R1 * 0, R1)),
    ]:
        assert isinstance(found, dask.array.Array) and found.shape == (1000, 3)
        assert_allclose(found.compute(), blinq.whittle_indices(*expected, 0.5), atol=1e-12)
    P1[700, 0] *= 0.999
    with pytest.warns(blinq.RescaledWarning, match="arm 700"):
        blinq.gittins_indices(lazy(P1), R1, 0.5).compute()
        # The warning comes by another route than the result.
        client.sync(client.scheduler.identity)
    P1[700, 0] = 0
    with pytest.raises(ValueError, match="arm 700"):
        blinq.gittins_indices(lazy(P1), R1, 0.5).compute()


def die_once(part, folder):
    """Kills the worker that is given the third block, which by then may hold others' results."""
    (folder / f"seen-{dask.base.tokenize(part)}").touch()
    if len(list(folder.glob("seen-*"))) >= 3 and not (folder / "killed").exists():
        (folder / "killed").touch()
        os.kill(os.getpid(), signal.SIGKILL)
    return part


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")
@pytest.mark.parametrize("kind", ["frame", "array"])
def test_a_worker_killed_part_way_changes_no_result(client, kind, random_arms, tmp_path):
    client.wait_for_workers(2)
    if kind == "frame":
        log, steps = random_log(1, arms=200)
        frame = dask.dataframe.from_pandas(log, 8)
        fatal = frame.map_partitions(die_once, tmp_path, meta=frame._meta)
        assert_is_the_model(blinq.learn(fatal, 0.9, by="region"), log, steps)
    else:
        _, P, _, R = random_arms(800, 3)
        fatal = dask.array.from_array(P, (100, 3, 3)).map_blocks(die_once, tmp_path, meta=P[:0])
        assert_array_equal(blinq.gittins_indices(fatal, R, 0.9), blinq.gittins_indices(P, R, 0.9))
    assert (tmp_path / "killed").exists()
