"""Logs and stacks that lie on many workers. Dask is imported only when one is given."""

import functools
import importlib
import sys
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from . import _native, _tables
from ._arrays import Arrays, Doubles, library_of

_HASH, _PARTITION, _ROW = "_blinq_hash", "_blinq_partition", "_blinq_row"
_Noted = tuple[str, list[str]]


def is_frame(value: Any) -> bool:
    return library_of(value) == "dask" and hasattr(value, "map_partitions")


class _Job:
    """What each task needs besides its rows. A worker opens the earlier model once."""

    def __init__(self, learning: dict[str, Any], earlier: str | None) -> None:
        self._arguments = (learning, earlier)
        model = None if earlier is None else _native.Model.from_text(earlier)
        self.parts = _native.LogParts(learning, model)

    def __reduce__(self) -> tuple[Any, ...]:
        return (_Job, self._arguments)


def learn(
    log: Any, learning: dict[str, Any], earlier: _native.Model | None
) -> tuple[_native.Model, list[str]]:
    """The workers send back counts, and about four bytes for each row that has an identifier."""
    dask = importlib.import_module("dask")
    job = _Job(learning, None if earlier is None else earlier.text())
    is_by_period = job.parts.arm_hashes(_tables.columns(log._meta, "the log")) is not None
    # A closure is opaque to Dask, which would otherwise search the options for tasks.
    shared = dask.delayed(lambda: job)()
    pieces = [
        dask.delayed(_numbered)(partition, number, shared if is_by_period else None)
        for number, partition in enumerate(log.to_delayed())
    ]
    decision = None
    if is_by_period:
        gathered = importlib.import_module("dask.dataframe").from_delayed(
            pieces, meta=_numbered(log._meta, 0, job), verify_meta=False
        )
        shuffled = gathered.shuffle(on=_HASH, ignore_index=True, shuffle_method="tasks")
        pieces = [dask.delayed(_in_first_order)(piece) for piece in shuffled.to_delayed()]
        surveys = [dask.delayed(_survey)(piece, shared) for piece in pieces]
        decision = dask.delayed(_decide)(surveys, shared)
    tallies = [dask.delayed(_tally)(piece, decision, shared) for piece in pieces]
    decided, tallied = dask.compute(decision, tallies)
    text, notes = decided or (None, [])
    model, last_notes = job.parts.merge([tally for tally, _ in tallied], text)
    of_parts = [note for _, part_notes in tallied for note in part_notes]
    return model, list(dict.fromkeys([*notes, *of_parts, *last_notes]))


def _numbered(partition: Any, number: int, job: _Job | None) -> Any:
    """With each row's place, for messages. With a job, also with a hash of its arm."""
    named = _tables.named_levels(partition)
    frame = (partition.reset_index(named) if named else partition).reset_index(drop=True)
    rows = np.arange(len(frame), dtype=np.int64)
    frame = frame.assign(**{_PARTITION: np.full_like(rows, number), _ROW: rows})
    if job is None:
        return frame
    hashes = job.parts.arm_hashes(_columns(frame))
    return frame.assign(**{_HASH: hashes})


def _in_first_order(piece: Any) -> Any:
    """A shuffle may deliver rows in any order, and sums depend on it in their last digit."""
    return piece.sort_values([_PARTITION, _ROW])


def _columns(piece: Any) -> _tables.Columns:
    own = piece.drop(columns=[_HASH, _PARTITION, _ROW], errors="ignore")
    origins = (piece[_PARTITION].to_numpy(np.int64), piece[_ROW].to_numpy(np.int64))
    return _tables.columns(own, "the log")._replace(origins=origins)


def _survey(piece: Any, job: _Job) -> str:
    return job.parts.survey(_columns(piece))


def _decide(surveys: list[str], job: _Job) -> _Noted:
    return job.parts.decide(surveys)


def _tally(piece: Any, decision: _Noted | None, job: _Job) -> _Noted:
    return job.parts.tally(_columns(piece), None if decision is None else decision[0])


def indices(arrays: Arrays, solve: Callable[..., Doubles]) -> Any:
    """A Dask array of the indices of a stack, in the blocks of its matrices.

    ``solve`` takes a block's arrays, the position of its first arm, and a function to warn with.
    """
    dask_array = importlib.import_module("dask.array")
    arms, states, _ = arrays.P1.shape
    leader: Any = arrays.P1 if library_of(arrays.P1) == "dask" else arrays.P0
    lengths = leader.chunks[0]

    def in_blocks(part: Any, is_rewards: bool) -> Any:
        lazy = dask_array.asarray(part)
        if is_rewards:
            lazy = dask_array.broadcast_to(lazy, (arms, states))[:, :, None]
        return lazy.rechunk((lengths, -1, -1))

    given = [in_blocks(part, at >= 2) for at, part in enumerate(arrays) if part is not None]
    block = functools.partial(_solve_block, solve)
    meta = np.empty((0, 0))
    return dask_array.map_blocks(block, *given, drop_axis=2, chunks=(lengths, (states,)), meta=meta)


def _solve_block(solve: Callable[..., Doubles], *parts: Any, block_info: Any = None) -> Doubles:
    if len(parts) == 2:
        arrays = Arrays(None, parts[0], None, parts[1][..., 0])
    else:
        arrays = Arrays(parts[0], parts[1], parts[2][..., 0], parts[3][..., 0])
    first = block_info[None]["array-location"][0][0]
    # This one passes a worker's warning on to the client.
    warn = getattr(sys.modules.get("distributed"), "warn", warnings.warn)
    return solve(arrays, first, warn)
