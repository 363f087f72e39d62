"""Indices learned from a log."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _logs, _native
from ._arrays import Arm, Doubles
from ._display import html_with_notes, with_notes
from ._tables import Table, joined
from ._warnings import warn_if_imprecise


@dataclass(frozen=True, eq=False, kw_only=True)
class TypeFit:
    """The indices of one hidden type, and its ``share`` of its group. Otherwise as `GroupFit`."""

    share: float
    indices: Doubles
    lower: Doubles
    upper: Doubles
    visits: NDArray[np.int64] = field(repr=False)


@dataclass(frozen=True, eq=False, kw_only=True)
class FittedArm:
    """The result of `Model.arm`. Printing it shows the table that ``blinq show`` does.

    Attributes:
        arm: its matrices and rewards, for ``analyze(*fitted.arm, fitted.discount)``.
        states: the labels of their rows.
        notes: which rows are guesses, since the log never showed them.
    """

    arm: Arm
    states: list[str]
    discount: float
    notes: list[str]
    _table: str
    _html: str

    def __repr__(self) -> str:
        return with_notes(self._table, self.notes)

    def _repr_html_(self) -> str | None:
        return html_with_notes(self._html, self.notes)


@dataclass(frozen=True, eq=False, kw_only=True)
class GroupFit:
    """The indices of one group. Each array follows ``states``, with NaN where unknown.

    Attributes:
        lower, upper: the ends of the intervals.
        visits: the passive and active transitions from each state, ``[S, 2]``.
        untried: the ``(state, action)`` pairs that the log never shows.
        indexable: whether the estimated arm is, or None if no index is known.
        method, precision_lost: as in `Analysis`, or None if no index is known.
        types: its hidden types, if it has several. Its own indices are then for someone new.
    """

    group: str
    states: list[str]
    indices: Doubles
    lower: Doubles
    upper: Doubles
    visits: NDArray[np.int64] = field(repr=False)
    untried: list[tuple[str, int]]
    indexable: bool | None
    method: str | None = field(default=None, repr=False)
    precision_lost: bool | None = None
    types: tuple[TypeFit, ...] = ()


class Model:
    """The result of `learn`. Printing it shows the table that ``blinq learn`` does.

    Attributes:
        groups: a `GroupFit` per group. A pooled log has one, called "all".
        checks: the p-values of the "memory", "drift" and "assignment" checks, or None where the
            log cannot tell.
        shrink: the strength that was given, or chosen by ``shrink="auto"``.
        absorbing: the states that are taken never to be left.
        notes: what was assumed or is doubtful, such as the period and the pairs never tried.
    """

    groups: list[GroupFit]
    checks: dict[str, float | None]
    shrink: float
    absorbing: list[str]
    notes: list[str]
    _native: _native.Model
    _level: float
    _work_limit: float | None
    _table: str
    _html: str

    def __init__(self) -> None:
        raise TypeError("a Model comes from blinq.learn or Model.load")

    @staticmethod
    def load(
        path: str | PathLike[str], *, level: float = 0.95, work_limit: float | None = None
    ) -> "Model":
        """The model in a file from `save` or ``blinq learn --save``."""
        return _fit(Model.__new__(Model), _native.Model.load(path), level, work_limit, [])

    def save(self, path: str | PathLike[str], *, forget_arms: bool = False) -> None:
        """Write a versioned model file, with each arm's rows unless ``forget_arms``."""
        self._native.save(path, forget_arms)

    def arm(self, group: Any = None, *, save: str | PathLike[str] | None = None) -> FittedArm:
        """The fitted arm of one group, or of one type as in ``"north, type 2"``.

        ``save`` also writes it as an arm file, whose name ends in .json or .toml.
        """
        label = None if group is None else str(joined(group))
        text, table, html, notes = self._native.arm(label, save)
        found = json.loads(text)
        return FittedArm(
            arm=Arm(*(np.array(found[key]) for key in Arm._fields)),
            states=found["states"],
            discount=found["discount"],
            notes=notes,
            _table=table,
            _html=html,
        )

    def plot(self, path: str | PathLike[str]) -> None:
        """Write an SVG picture of the indices and their intervals, sorted."""
        self._native.plot(path, self._level, self._work_limit)

    def _repr_html_(self) -> str | None:
        return html_with_notes(self._html, self.notes)

    def __getstate__(self) -> dict[str, Any]:
        return {
            "model": self._native.text(),
            "level": self._level,
            "work_limit": self._work_limit,
            "notes": self.notes,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        _fit(
            self,
            _native.Model.from_text(state["model"]),
            state["level"],
            state.get("work_limit"),
            [],
        )
        self.notes = state["notes"]

    def __repr__(self) -> str:
        return with_notes(self._table, self.notes)


def _fit(
    model: Model, native: _native.Model, level: float, work_limit: float | None, notes: list[str]
) -> Model:
    text, model._table, model._html, more_notes = native.fit(level, work_limit)
    model._native = native
    model._level = level
    model._work_limit = work_limit
    model.notes = notes + more_notes
    found = json.loads(text)
    model.checks = found["checks"]
    model.shrink = found["shrink"]
    model.absorbing = found["absorbing"]
    model.groups = [
        GroupFit(
            group=group["group"],
            states=group["states"],
            **_arrays(group),
            untried=[(pair["state"], pair["action"]) for pair in group["untried"]],
            indexable=group["indexable"],
            method=group["method"],
            precision_lost=group["precision_lost"],
            types=tuple(TypeFit(share=kind["share"], **_arrays(kind)) for kind in group["types"]),
        )
        for group in found["groups"]
    ]
    warn_if_imprecise(any(group.precision_lost for group in model.groups), depth=2)
    return model


def _arrays(fit: dict[str, Any]) -> dict[str, Any]:
    figures = {key: _floats(fit[key]) for key in ("indices", "lower", "upper")}
    return {**figures, "visits": np.array(fit["visits"], dtype=np.int64)}


def _floats(values: list[float | str | None]) -> Doubles:
    return np.array([np.nan if value is None else float(value) for value in values])


def learn(
    log: Table,
    discount: float | None = None,
    *,
    by: str | Sequence[str] | None = None,
    types: int | str | None = None,
    shrink: float | str | None = None,
    level: float = 0.95,
    rewards: Mapping[Any, float | tuple[float, float]] | Table | None = None,
    states: Iterable[Any] = (),
    absorbing: Iterable[Any] | Mapping[Any, float | None] = (),
    active: Any = None,
    blank_is_passive: bool = False,
    bins: Iterable[float] | str | None = None,
    reset: bool = False,
    rested: bool = False,
    update: Model | str | PathLike[str] | None = None,
    arm_column: str | Sequence[str] | None = None,
    time_column: str | None = None,
    state_column: str | None = None,
    action_column: str | None = None,
    reward_column: str | None = None,
    next_state_column: str | None = None,
    count_column: str | None = None,
    period: float | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    quoting: str | None = None,
    reward_layout: str | None = None,
    max_states: int | None = None,
    max_groups: int | None = None,
    work_limit: float | None = None,
) -> Model:
    """Learn indices, with intervals, from a log. Each argument is the option of ``blinq learn``.

    Args:
        log: a pandas, polars, Arrow or Dask frame, a mapping of columns, or a path. Its columns are
            ``state, action, reward, next_state``, or ``arm, time, state, action, reward``, or one
            for each visit, as in ``state1, state2``. Labels become strings. A Dask frame is
            tallied on its workers.
        by: fit each value of this column, or of these, apart, instead of pooling all arms.
        types: how many hidden types each group holds, or "auto" to choose from the data.
        shrink: transitions from the pool to add to each state and action of each group, or "auto"
            to choose how many from the data.
        rewards: each state's reward, or its passive and active one, instead of a column: a mapping,
            a table or a path. With ``bins`` it may be a list, from the lowest bin up.
        states: states that the log may not show.
        absorbing: states that nobody leaves, or a mapping from each to its reward. Those that the
            log shows are found anyway, unless "none" is listed.
        active: the action that is active, or several. Any other is passive.
        blank_is_passive: take a missing action as the passive one, rather than as not known.
        bins: rising edges at which to cut a measurement into states, or "none".
        reset: whether acting leads to the same states wherever it is done.
        arm_column: the column of identifiers, or several that make one together.
        update: a model, or its file, to add the log to. It is not changed.
        count_column: the column that says how often each transition occurred, or "none".
        period: the time between periods, in days for dates. By default the shortest gap.
        date_order: for periods such as 01/02/26 or 202601: "dmy", "mdy", "ymd", "month", "week",
            "week52", "quarter" or "number".
        work_limit: as for `whittle_indices`, for each group.

    Raises:
        ValueError: the log is malformed or ambiguous. Rows of a frame count from 0.
    """
    native, notes = _logs.read(log, locals())
    return _fit(Model.__new__(Model), native, level, work_limit, notes)
