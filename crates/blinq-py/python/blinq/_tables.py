"""Frames, mappings and records as titled columns, which the command line's own readers take."""

import importlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from os import PathLike
from typing import Any, NamedTuple

import numpy as np

from ._arrays import Array, library_of
from ._columns import Column, describe, simplify

#: A pandas, polars or Arrow table, a mapping of columns, a list of records, or the path of a file.
Table = Any


class Columns(NamedTuple):
    """A column is converted only if the reader asks for it."""

    titles: list[str]
    rows: int
    column: Callable[[int], Column]
    #: The partition of each row, and its row there, if it is part of a Dask frame.
    origins: tuple[Array, Array] | None = None


def source(table: Table, name: str) -> str | PathLike[str] | Columns:
    return table if isinstance(table, str | PathLike) else columns(table, name)


def columns(table: Table, name: str) -> Columns:
    titled = [(str(title), _listed(name, title, column)) for title, column in _titled(table)]
    rows = len(titled[0][1]) if titled else 0
    for title, column in titled:
        if len(column) != rows:
            raise ValueError(
                f'{name}: "{title}" has {len(column)} rows but "{titled[0][0]}" has {rows}; '
                "make them equal"
            )
    return Columns([title for title, _ in titled], rows, lambda at: describe(titled[at][1]))


def is_table(value: Any) -> bool:
    """Whether it has columns, rather than being one."""
    if isinstance(value, Mapping):
        return bool(value) and all(map(_is_column, value.values()))
    if isinstance(value, list | tuple):
        return bool(value) and isinstance(value[0], Mapping)
    if library_of(value) == "dask":
        return bool(value.ndim == 2)
    has_fields = isinstance(value, np.ndarray) and value.dtype.names is not None
    return has_fields or any(hasattr(type(value), name) for name in ("columns", "column_names"))


def _titled(table: Table) -> Iterable[tuple[Any, Any]]:
    library = library_of(table)
    if library == "dask":
        return _titled(table.compute())
    if library == "pandas" and table.ndim == 1:
        # Counts, as value_counts gives them.
        return _titled(table.to_frame())
    if library == "pandas":
        named = named_levels(table)
        return [*((name, table.index.get_level_values(name)) for name in named), *table.items()]
    if library == "polars" and hasattr(type(table), "columns"):
        return [(column.name, column) for column in table.lazy().collect().get_columns()]
    if library == "pyarrow" and hasattr(table, "column_names"):
        return zip(table.column_names, table.columns, strict=True)
    if isinstance(table, np.ndarray) and table.dtype.names is not None:
        return [(name, table[name]) for name in table.dtype.names]
    if hasattr(table, "_asdict"):
        return aligned(table._asdict()).items()
    if isinstance(table, list | tuple) and is_table(table):
        titles = dict.fromkeys(title for record in table for title in record)
        return [(title, [record.get(title) for record in table]) for title in titles]
    if hasattr(table, "items"):
        return aligned(dict(table.items())).items()
    if hasattr(table, "__arrow_c_stream__"):
        return _titled(importlib.import_module("pyarrow").table(table))
    raise ValueError(f"give a frame, a mapping of columns or a path, not {type(table)}")


def named_levels(frame: Any) -> list[Any]:
    """The levels of a pandas index that count as columns."""
    return [name for name in frame.index.names if name is not None and name not in frame]


def aligned(mapping: dict[Any, Any]) -> dict[Any, Any]:
    """The rows of pandas series are matched by their index, as a frame of them would be."""
    series = {title: column for title, column in mapping.items() if _has_index(column)}
    first_title, first = next(iter(series.items()), (None, None))
    for title, column in series.items():
        if first is None or column.index.equals(first.index):
            continue
        are_unique = first.index.is_unique and column.index.is_unique
        are_same = len(column) == len(first) and column.index.isin(first.index).all()
        if not (are_unique and are_same and len(series) == len(mapping)):
            raise ValueError(
                f"the columns {first_title!r} and {title!r} have different indexes; make a frame "
                "to match rows by label, or use .to_numpy() to match them by position"
            )
        mapping[title] = column.reindex(first.index)
    return mapping


def _has_index(column: Any) -> bool:
    return library_of(column) == "pandas" and hasattr(column, "index")


def _is_column(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | dict)


def _listed(name: str, title: Any, column: Any) -> Any:
    if not _is_column(column) or getattr(column, "ndim", 1) == 0:
        kind = type(column).__name__
        raise ValueError(f"{name}: the column {title!r} is a {kind}; give a list or array")
    if isinstance(column, range):
        return np.arange(column.start, column.stop, column.step)
    if library_of(column) == "dask":
        return column.compute()
    return column if library_of(column) or hasattr(column, "__array__") else list(column)


def labels(values: Any) -> list[str]:
    """One label, or several in any container, without those that are missing."""
    if library_of(values) == "dask":
        values = values.compute()
    if hasattr(values, "to_pylist"):
        values = values.to_pylist()
    elif isinstance(values, np.ndarray):
        values = values.ravel()
    items: Sequence[Any] = list(values) if _is_column(values) or type(values) is dict else [values]
    simple = (simplify(item) for item in items)
    present = (item for item in simple if item is not None and item == item)
    return [
        item.decode(errors="replace") if isinstance(item, bytes) else str(item) for item in present
    ]


def state_labels(states: Any) -> list[str]:
    """A text lists its states as on the command line."""
    return states.split(",") if isinstance(states, str) else [str(state) for state in states]


def titles(name: str, value: Any) -> str | None:
    """An option as the command line has it: several columns are parted by commas."""
    if value is None or isinstance(value, str):
        return value
    takes_several = name in ("by", "arm_column") and isinstance(value, list | tuple)
    if takes_several and value and all(isinstance(title, str) for title in value):
        return ",".join(value)
    raise ValueError(f"{name} is {value!r}; give it as text")


def joined(label: Any) -> Any:
    """A tuple stands for an identifier or a group of several columns."""
    if not isinstance(label, tuple):
        return label
    return " & ".join(part.replace("&", "&&") for part in labels(list(label)))
