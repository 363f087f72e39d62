"""From the arguments of `learn` to the counts of a log."""

from collections.abc import Mapping
from os import PathLike
from typing import Any

import numpy as np

from . import _dask, _native, _tables
from ._arrays import whole
from ._tables import Table

_ROLES = ("arm", "time", "state", "action", "reward", "next_state", "count")
_FOR_TABLES = (*(f"{role}_column" for role in _ROLES), "by", "decimal", "sheet", "quoting")
_AS_GIVEN = (
    "discount",
    "reward_layout",
    "rested",
    "reset",
    "blank_is_passive",
    "period",
    "date_order",
)
_LIMITS = ("max_states", "max_groups")


def read(log: Table, options: Mapping[str, Any]) -> tuple[_native.Model, list[str]]:
    """The model and its notes. ``options`` has every argument of `learn`."""
    shrink, types, update = options["shrink"], options["types"], options["update"]
    is_auto = isinstance(shrink, str)
    if is_auto and shrink.lower() != "auto":
        raise ValueError(f'shrink is {shrink!r}; give a number, or "auto"')
    learning = {
        **{name: options[name] for name in _AS_GIVEN},
        **{name: _limit(name, options[name]) for name in _LIMITS},
        "reading": {name: _tables.titles(name, options[name]) for name in _FOR_TABLES},
        "active": None
        if options["active"] is None
        else ",".join(_tables.labels(options["active"])),
        "bins": _bins(options["bins"]),
        "types": None if types is None else str(types),
        "rewards": _rewards(options["rewards"]),
        "states": _tables.state_labels(options["states"]),
        "absorbing": _absorbing(options["absorbing"]),
        "shrink": None if is_auto else shrink,
        "shrink_auto": is_auto,
    }
    earlier = None
    if update is not None:
        earlier = update._native if hasattr(update, "_native") else _native.Model.load(update)
    if _dask.is_frame(log):
        return _dask.learn(log, learning, earlier)
    return _native.Model.learn(_tables.source(log, "the log"), learning, earlier)


def _limit(name: str, value: int | None) -> int | None:
    return None if value is None else whole(name, value, 1)


def _bins(edges: Any) -> list[float] | None:
    if isinstance(edges, str):
        edges = [] if edges == "none" else edges.split(",")
    try:
        return None if edges is None else [float(edge) for edge in edges]
    except (TypeError, ValueError) as cause:
        raise ValueError(f"bins is {edges!r}; give rising edges, such as [120, 140]") from cause


def _absorbing(states: Any) -> list[str]:
    """As the command line has them."""
    if not isinstance(states, Mapping):
        return [] if states is None else _tables.labels(states)
    labelled = zip(_tables.labels(list(states)), states.values(), strict=True)
    return [label if reward is None else f"{label}={float(reward)!r}" for label, reward in labelled]


def _rewards(rewards: Any) -> Any:
    if rewards is None or isinstance(rewards, str | PathLike):
        return rewards
    is_mapping = isinstance(rewards, Mapping)
    if _tables.is_table(rewards) and (not is_mapping or {"state", "reward"} <= set(rewards)):
        return _tables.columns(_with_labels(rewards), "the rewards")
    if isinstance(rewards, list | tuple | np.ndarray) and np.ndim(rewards) == 1:
        # One for each bin. A log without bins refuses them, and says why.
        return ",".join(repr(float(reward)) for reward in rewards)
    if not hasattr(rewards, "items"):
        raise ValueError("rewards must map each state to its reward, as in {'good': 1, 'bad': 0}")
    return [_both(*item) for item in rewards.items()]


def _with_labels(rewards: Any) -> Any:
    """A pandas frame's states may be an index that has no name."""
    if not hasattr(rewards, "rename_axis") or any(rewards.index.names):
        return rewards
    has_states = any(str(title).lower() == "state" for title in rewards.columns)
    return rewards if has_states else rewards.rename_axis("state")


def _both(state: Any, reward: float | tuple[float, float]) -> tuple[str, list[float]]:
    return str(state), np.broadcast_to(np.asarray(reward, dtype=float), 2).tolist()
