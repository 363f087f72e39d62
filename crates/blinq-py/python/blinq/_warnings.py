"""The warnings, each with a class of its own so that it can be filtered."""

import warnings


class BlinqWarning(UserWarning):
    """The base of every warning from this package."""


class NotIndexableWarning(BlinqWarning):
    """An arm is not indexable, so a state with several roots got one value for them all."""


class MultichainWarning(BlinqWarning):
    """A policy is multichain, so the indices are limits of discounted ones and may be infinite."""


class PrecisionWarning(BlinqWarning):
    """Fewer than six digits of the indices can be trusted."""


class RescaledWarning(BlinqWarning):
    """Rows missed 1 by rounding, and were divided by their sums."""


class UnrankedWarning(BlinqWarning):
    """A plan could not rank some arms."""


_MESSAGES = {
    NotIndexableWarning: "not indexable; each state got one value for its roots, see analyze()",
    MultichainWarning: "a policy is (nearly) multichain; these are limits of discounted indices",
    PrecisionWarning: "precision was lost; a discount further from 1 helps",
}


def warn_about(kind: type[BlinqWarning], arms: list[int], stacked: bool, depth: int) -> None:
    """Warn once about these arms, if there are any, `depth` calls above the caller."""
    if arms:
        more = f" and {len(arms) - 1} more" if len(arms) > 1 else ""
        where = f"arm {arms[0]}{more}: " if stacked else ""
        warnings.warn(where + _MESSAGES[kind], kind, stacklevel=depth + 2)


def warn_rescaled(rescaled: tuple[int, str] | None, stacked: bool, depth: int) -> None:
    if rescaled is not None:
        where = f"arm {rescaled[0]}: " if stacked else ""
        warnings.warn(where + rescaled[1], RescaledWarning, stacklevel=depth + 2)
