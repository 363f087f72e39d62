"""One column of any library, as arrays that native code reads without making a text of each cell.

No library but NumPy is imported here: whoever passes a column has imported its own.
"""

import datetime
import decimal
import sys
from typing import Any, NamedTuple

import numpy as np

from . import _native
from ._arrays import Array, library_of

_NANOSECONDS = {"s": 10**9, "ms": 10**6, "us": 10**3, "ns": 1}
_DAY = np.timedelta64(1, "D")
_SECOND = np.timedelta64(1, "s")


class Column(NamedTuple):
    """By kind, ``values`` and ``extra`` are:

    - integer, real, single, truth: the numbers, and nothing.
    - time: ticks of the local clock since 1970; the nanoseconds of a tick, with each row's offset.
    - text: where each row starts and ends; the UTF-8 bytes.
    - coded: each row's number among the levels, or -1; the levels.
    - objects: the objects; a function that simplifies any that is not a str, int or float.
    """

    kind: str
    values: Array
    missing: Array | None = None
    extra: Any = None


def describe(values: Any) -> Column:
    library = library_of(values)
    if library == "pandas":
        return _of_pandas(values)
    if library == "polars":
        return _of_polars(values)
    if library == "pyarrow":
        return _of_arrow(values)
    if isinstance(values, np.ma.MaskedArray):
        return _of_numpy(values.data, np.ma.getmaskarray(values))
    if isinstance(values, list | tuple):
        return _of_objects(np.fromiter(values, object, len(values)))
    return _of_numpy(np.asarray(values))


def _plain(values: Any, dtype: Any) -> Array:
    array: Array = np.require(values, dtype, ["C_CONTIGUOUS", "ALIGNED"])
    return array


def _of_numpy(values: Array, missing: Array | None = None, offsets: Array | None = None) -> Column:
    if values.ndim != 1:
        raise ValueError(f"it has shape {values.shape}; give one value to a row")
    missing = None if missing is None else _plain(missing, bool)
    kind = values.dtype.kind
    if kind == "b":
        return Column("truth", _plain(values, bool).view(np.uint8), missing)
    if kind == "i" or (kind == "u" and values.max(initial=0) < 2**63):
        return Column("integer", _plain(values, np.int64), missing)
    if kind == "f" and values.itemsize <= 4:
        return Column("single", _plain(values, np.float32), missing)
    if kind in "fm":
        return Column("real", _plain(values / _DAY if kind == "m" else values, float), missing)
    if kind == "M":
        unit, multiple = np.datetime_data(values.dtype)
        unit = unit if unit in _NANOSECONDS and multiple == 1 else "ms"
        ticks = _plain(values, f"datetime64[{unit}]")
        missing = np.isnat(ticks) if missing is None else missing | np.isnat(ticks)
        return Column("time", ticks.view(np.int64), missing, (_NANOSECONDS[unit], offsets))
    objects = values.astype(object, copy=False)
    return _of_objects(objects if missing is None else np.where(missing, np.array(None), objects))


def _of_objects(values: Array) -> Column:
    return Column("objects", _plain(values, object), None, simplify)


def _of_zoned(local: Array, universal: Array) -> Column:
    ahead = np.where(np.isnat(local), 0 * _SECOND, local - universal)
    return _of_numpy(local, offsets=_plain(ahead // _SECOND, np.int64))


def _of_codes(codes: Array, levels: Column, count: int) -> Column:
    return Column("coded", _plain(codes, np.int32), None, _native.Levels(levels, count))


def simplify(value: Any) -> str | bytes | int | float | None:
    """A str, bytes, bool, float or 64-bit int that stands for it, or None if it is missing."""
    if value is None or type(value).__name__ in ("NAType", "NaTType", "MaskedConstant"):
        return None
    if isinstance(value, np.datetime64):
        return None if np.isnat(value) else str(value)
    if isinstance(value, np.timedelta64):
        return float(value / _DAY)
    if isinstance(value, datetime.timedelta):
        return value / datetime.timedelta(days=1)
    if isinstance(value, np.float32):
        return float(str(value))
    if isinstance(value, np.generic):
        value = value.item()
    if type(value) in (bool, bytes) or (type(value) is int and abs(value) < 2**63):
        return value  # type: ignore[no-any-return]
    if isinstance(value, float):
        return float(value)
    if isinstance(value, decimal.Decimal) and not (value.is_finite() and value == int(value)):
        return float(value)
    if isinstance(value, decimal.Decimal):
        return str(int(value))
    # A pandas period is named by its start.
    return str(getattr(value, "start_time", value)).encode(errors="replace")


def _of_pandas(series: Any) -> Column:
    array, dtype = getattr(series, "array", series), series.dtype
    if isinstance(dtype, np.dtype):
        return _of_numpy(np.asarray(series))
    if hasattr(dtype, "categories"):
        return _of_codes(array.codes, _of_pandas(dtype.categories), len(dtype.categories))
    if getattr(dtype, "storage", "").startswith("pyarrow"):
        return _of_arrow(array.__arrow_array__())
    if getattr(dtype, "storage", "") == "python":
        return _of_objects(np.asarray(array))
    if hasattr(dtype, "numpy_dtype"):
        filler = dtype.numpy_dtype.type(0)
        return _of_numpy(array.to_numpy(dtype.numpy_dtype, na_value=filler), array.isna())
    # The other kinds are slow to convert, so each distinct value is converted once.
    codes, levels = array.factorize()
    if getattr(dtype, "tz", None) is not None:
        local, universal = np.asarray(levels.tz_localize(None)), np.asarray(levels.tz_convert(None))
        return _of_codes(codes, _of_zoned(local, universal), len(levels))
    return _of_codes(codes, describe(list(levels)), len(levels))


def _of_polars(series: Any) -> Column:
    polars = sys.modules["polars"]
    dtype = series.dtype
    missing = series.is_null().to_numpy() if series.null_count() else None
    if dtype in (polars.String, polars.Categorical, polars.Enum):
        texts = series.cast(polars.String).fill_null("")
        bounds = np.zeros(len(texts) + 1, np.int64)
        np.cumsum(texts.str.len_bytes().to_numpy(), dtype=np.int64, out=bounds[1:])
        joined = texts.str.join("").cast(polars.Binary).item()
        return Column("text", bounds, None, np.frombuffer(joined, np.uint8))
    if getattr(dtype, "time_zone", None) is not None:
        local = series.dt.replace_time_zone(None)
        universal = series.dt.convert_time_zone("UTC").dt.replace_time_zone(None)
        return _of_zoned(local.to_numpy(), universal.to_numpy())
    if dtype in (polars.Date, polars.Datetime, polars.Duration) or dtype.is_float():
        return _of_numpy(series.to_numpy(), missing)
    if dtype == polars.Boolean or (dtype.is_integer() and "128" not in str(dtype)):
        return _of_numpy(series.fill_null(strategy="zero").to_numpy(), missing)
    return describe(series.to_list())


def _of_arrow(array: Any) -> Column:
    arrow = sys.modules["pyarrow"]
    types, kind = arrow.types, array.type
    is_text = str(kind) in ("string", "large_string", "string_view")
    if is_text:
        array = array.cast(arrow.large_string())
    if isinstance(array, arrow.ChunkedArray):
        array = array.chunk(0) if array.num_chunks == 1 else array.combine_chunks()
    missing = array.is_null().to_numpy(zero_copy_only=False) if array.null_count else None
    if is_text:
        _, bounds, data = array.buffers()
        starts = np.frombuffer(bounds, np.int64, len(array) + 1, 8 * array.offset)
        return Column(
            "text", _plain(starts, np.int64), missing, np.frombuffer(data or b"", np.uint8)
        )
    if types.is_timestamp(kind) and kind.tz is not None:
        array = array.dictionary_encode()
    if types.is_dictionary(array.type):
        codes = array.indices.cast(arrow.int32()).fill_null(-1).to_numpy()
        return _of_codes(codes, _of_arrow_levels(array.dictionary), len(array.dictionary))
    if types.is_integer(kind) or types.is_boolean(kind):
        filled = (
            array.fill_null(False if types.is_boolean(kind) else 0) if array.null_count else array
        )
        return _of_numpy(filled.to_numpy(zero_copy_only=False), missing)
    if types.is_floating(kind) or (types.is_temporal(kind) and not types.is_time(kind)):
        return _of_numpy(array.to_numpy(zero_copy_only=False), missing)
    return describe(array.to_pylist())


def _of_arrow_levels(levels: Any) -> Column:
    if getattr(levels.type, "tz", None) is None:
        return _of_arrow(levels)
    local = sys.modules["pyarrow.compute"].local_timestamp(levels)
    return _of_zoned(local.to_numpy(zero_copy_only=False), levels.to_numpy(zero_copy_only=False))
