"""What a list would gain, judged by arms that it was not fitted on."""

import inspect
import json
from dataclasses import dataclass
from typing import Any

from . import _logs
from ._arrays import whole
from ._display import html_with_notes, with_notes
from ._model import learn
from ._tables import Table
from ._warnings import warn_if_imprecise


@dataclass(frozen=True, kw_only=True)
class Gain:
    """A difference in reward per arm and step, with the ends of its interval."""

    gain: float
    lower: float
    upper: float
    standard_error: float


@dataclass(frozen=True, kw_only=True)
class Validation(Gain):
    """The result of `validate`. Its own figures are the gain over acting on nobody.

    Attributes:
        over_random: the gain over spending the same budget at random.
        arms: how many the log has.
        checks, shrink: as in `Model`.
        precision_lost: whether rounding may have spoilt the list.
    """

    over_random: Gain
    arms: int
    checks: dict[str, float | None]
    shrink: float
    notes: list[str]
    precision_lost: bool
    _table: str
    _html: str

    def __repr__(self) -> str:
        return with_notes(self._table, self.notes)

    def _repr_html_(self) -> str | None:
        return html_with_notes(self._html, self.notes)


def validate(
    log: Table,
    discount: float | None = None,
    *,
    budget: int,
    skip_negative: bool = False,
    **options: Any,
) -> Validation:
    """Estimate what the list would gain for the log's own arms, holding some out at a time.

    Args:
        log: as for `learn`, with a column of identifiers.
        budget: how many of its arms are acted on at each step.
        skip_negative: leave budget unspent rather than act where the index is negative.
        options: any other arguments of `learn`.
    """
    bound = inspect.signature(learn).bind(log, discount, **options)
    bound.apply_defaults()
    validating = {
        "budget": whole("budget", budget),
        "skip_negative": skip_negative,
        "level": bound.arguments["level"],
        "work_limit": bound.arguments["work_limit"],
    }
    native, reading_notes = _logs.read(log, bound.arguments)
    text, table, html, notes = native.validate(validating)
    found = json.loads(text)
    warn_if_imprecise(found["precision_lost"], depth=1)
    return Validation(
        **_figures(found),
        over_random=Gain(**_figures(found["over_random"])),
        arms=found["arms"],
        checks=found["checks"],
        shrink=found["shrink"],
        notes=reading_notes + notes,
        precision_lost=found["precision_lost"],
        _table=table,
        _html=html,
    )


def _figures(record: dict[str, Any]) -> dict[str, float]:
    keys = ("gain", "lower", "upper", "standard_error")
    return {key: float("nan" if record[key] is None else record[key]) for key in keys}
