"""How to solve, as the native functions take it."""

from typing import NamedTuple

from ._arrays import whole

#: Whether an arm is acted on only once, and its cool-down.
Rules = tuple[bool, int | None]

_LONGEST_COOLDOWN = 2**32 - 1


class Options(NamedTuple):
    discount: float | None
    rule: str
    work_limit: float | None
    rules: Rules = (False, None)


def rules(once: bool, cooldown: int | None) -> Rules:
    if once and cooldown is not None:
        raise ValueError("an arm that is acted on once has no cooldown; give just one of the two")
    wait = None if cooldown is None else min(whole("cooldown", cooldown), _LONGEST_COOLDOWN)
    return bool(once), wait
