"""Frames and mappings as columns of text, which the command line's own readers take."""

from os import PathLike
from typing import Any

import numpy as np

#: A pandas frame, a mapping of columns, or the path of a CSV or .xlsx file.
Table = Any


def source(table: Table) -> str | PathLike[str] | list[tuple[str, list[str]]]:
    if isinstance(table, str | PathLike):
        return table
    if not hasattr(table, "items"):
        raise ValueError(f"give a frame, a mapping of columns or a path, not {type(table)}")
    if hasattr(table, "reset_index"):
        named = [name for name in table.index.names if name is not None and name not in table]
        table = table.reset_index(named) if named else table
    return [(str(title), _texts(title, column)) for title, column in table.items()]


def _texts(title: Any, column: Any) -> list[str]:
    if isinstance(column, str | dict) or not hasattr(column, "__iter__"):
        raise ValueError(f"the column {title!r} is a {type(column).__name__}; give a list or array")
    if isinstance(column, np.ndarray) and column.dtype.kind == "M":
        column = column.astype("datetime64[s]")
    values = column.tolist() if hasattr(column, "tolist") else column
    return [value if type(value) is str else _text(value) for value in values]


def _text(value: Any) -> str:
    """Empty for None, NaN and pandas' missing values."""
    # A pandas period is named by its start.
    text = str(getattr(value, "start_time", value))
    return "" if text in ("None", "nan", "NaT", "<NA>") else text
