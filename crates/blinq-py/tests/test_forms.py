"""A random log or arm, written in every form by the library that people write it with."""

import gzip
import json
import re

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import scipy.io
import scipy.sparse
from logs import arms_of, random_log
from numpy.testing import assert_allclose, assert_array_equal

import blinq


def in_memory(frame):
    yield frame
    yield frame.astype(object)
    yield frame.convert_dtypes()
    yield frame.convert_dtypes(dtype_backend="pyarrow")
    yield frame.astype("category")
    yield frame.astype({"action": bool, "reward": np.float32, "region": "string[python]"})
    yield frame.astype({"action": np.uint8}).set_index(["region", "state"])
    yield frame.to_dict("list")
    yield frame.to_dict("records")
    yield frame.to_records(index=False)
    yield dict(frame.items())
    yield {title: column.to_numpy()[::-1] for title, column in frame.items()}
    yield pl.from_pandas(frame)
    yield pl.from_pandas(frame).lazy().with_columns(pl.col("region").cast(pl.Categorical))
    table = pa.Table.from_pandas(frame)
    yield table
    yield pa.concat_tables([table[7:], table[:7]])
    yield pa.RecordBatchReader.from_batches(table.schema, table.to_batches(50))
    yield pa.Table.from_pandas(frame.astype({"region": "category"})).to_batches()[0]


def in_files(frame, path):
    """Writes over one file, which has no extension to go by."""
    times = frame.select_dtypes(["datetime", "datetimetz"]).columns
    as_text = frame.astype(dict.fromkeys(times, str))
    zoned = frame.select_dtypes("datetimetz").columns
    for_excel = frame.astype(dict.fromkeys(zoned, str))
    cells = {
        title: column.to_numpy(object if column.dtype.kind == "O" else None)
        for title, column in as_text.items()
    }

    def with_file(write):
        with path.open("wb") as file:
            write(file)

    for write in (
        lambda: frame.to_csv(path),
        lambda: frame.to_csv(path, sep=";", decimal=",", encoding="cp1252", index=False),
        lambda: frame.to_csv(path, sep="\t", float_format="%.18e", encoding="utf-16"),
        lambda: frame.to_csv(path, sep=" ", quoting=2, index_label=False),
        lambda: frame.to_csv(path, compression="gzip"),
        lambda: pl.from_pandas(frame).write_csv(path),
        lambda: frame.to_parquet(path, row_group_size=70),
        lambda: frame.astype("category").to_parquet(path, compression="gzip"),
        lambda: pl.from_pandas(frame).write_parquet(path),
        lambda: pq.write_table(pa.table(frame), path, compression="lz4", use_dictionary=False),
        lambda: path.write_bytes(gzip.compress(frame.to_parquet())),
        lambda: with_file(lambda file: for_excel.to_excel(file, engine="xlsxwriter", startcol=2)),
        lambda: with_file(
            lambda file: (
                for_excel.set_index(["region", "state"])
                .sort_index()
                .to_excel(file, engine="openpyxl")
            )
        ),
        lambda: with_file(lambda file: scipy.io.savemat(file, cells, do_compression=True)),
    ):
        write()
        yield path


@pytest.mark.parametrize("seed", range(12))
def test_every_form_of_a_log_gives_the_model_of_its_counts(seed, tmp_path):
    log, steps = random_log(seed)
    counted = steps.value_counts().reset_index()
    for frame, rewarded in ((log, log), (steps, steps), (counted, steps)):
        expected = [(visits, blinq.analyze(*arm, 0.9)) for visits, arm in arms_of(rewarded, steps)]
        for forms in (in_memory(frame), in_files(frame, tmp_path / "log")):
            for number, form in enumerate(forms):
                groups = blinq.learn(form, 0.9, by="region").groups
                assert [group.group for group in groups] == ["north", "Zürich"], number
                for group, (visits, analysis) in zip(groups, expected, strict=True):
                    found = np.argsort(group.states) if group.states[0] == "lapsed" else ...
                    assert_array_equal(group.visits[found], visits, f"form {number}")
                    assert_allclose(group.indices[found], analysis.indices, atol=1e-9)


def arm_files(arm, folder):
    """Each form's arguments for the command line."""
    P0, P1, R0, R1 = arm
    named = dict(zip(("P0", "P1", "R0", "R1"), arm, strict=True))
    labels = [f"s{state}" for state in range(len(R0))]
    shuffled = labels[1:] + labels[:1]
    whole = folder / "arm"

    def written(write):
        with whole.open("wb") as file:
            write(file)
        return whole

    text = json.dumps({key: value.tolist() for key, value in named.items()}).encode()
    yield [written(lambda file: file.write(gzip.compress(text)))]
    yield [written(lambda file: np.savez_compressed(file, **named))]
    for compressed in (False, True):
        yield [written(lambda file, c=compressed: scipy.io.savemat(file, named, do_compression=c))]
    cells = np.array([scipy.sparse.csc_matrix(P0), scipy.sparse.csc_matrix(P1)], object)
    yield [written(lambda file: scipy.io.savemat(file, {"P": cells, "R": np.c_[R0, R1]}))]
    for layout, axis in (("ASS", 0), ("SAS", 1), ("SSA", 2)):
        both = {"P": np.stack([P0, P1], axis), "R": np.c_[R0, R1]}
        options = ["--layout", layout, "--reward-layout", "SA"]
        yield [written(lambda file, both=both: scipy.io.savemat(file, both)), *options]
        yield [written(lambda file, both=both: np.savez(file, **both)), *options]
    rows = pd.DataFrame(
        [
            (labels[s], a, labels[t], arm[a][s, t], arm[2 + a][s])
            for a, s, t in np.ndindex(2, *P0.shape)
        ],
        columns=["state", "action", "next_state", "probability", "reward"],
    )
    yield [written(rows.to_parquet)]
    yield [written(lambda file: rows.to_csv(file, compression="gzip"))]

    def labelled(value):
        if value.ndim == 1:
            return pd.DataFrame({"value": value}, labels).loc[shuffled]
        return pd.DataFrame(value, labels, labels)[shuffled]

    for write in (
        lambda file, value: np.savetxt(file, value),
        lambda file, value: np.save(file, value),
        lambda file, value: scipy.io.savemat(file, {"x": value}),
        lambda file, value: pd.DataFrame(value).to_csv(file),
        lambda file, value: pd.DataFrame(value).to_csv(file, sep=";", decimal=",", index=False),
        lambda file, value: labelled(value).to_csv(file),
        lambda file, value: labelled(value).to_csv(file, sep=" ", quoting=2, index_label=False),
        lambda file, value: labelled(value).to_parquet(file),
        lambda file, value: labelled(value).to_excel(file, startrow=1, startcol=1),
    ):
        for key, value in named.items():
            with (folder / key).open("wb") as file:
                write(file, value)
        yield [word for key in named for word in (f"--{key.lower()}", folder / key)]


@pytest.mark.parametrize("seed", range(8))
def test_every_form_of_an_arm_gives_its_indices(seed, random_arms, command, tmp_path):
    arm = [part[0] for part in random_arms(1, 2 + seed % 4, seed)]
    expected = blinq.analyze(*arm, 0.9).indices
    for number, arguments in enumerate(arm_files(arm, tmp_path)):
        found = command("index", *arguments, "--discount", "0.9")
        assert_allclose(found["indices"], expected, atol=1e-11, err_msg=f"form {number}")


def test_missing_values_of_every_library_are_counted_or_named_by_their_row():
    base = {"arm": [1, 1], "time": [1, 2], "state": ["a", "a"], "action": [0, 1], "reward": [1, 2]}
    for title, column in [
        ("state", ["a", None]),
        ("state", pd.Categorical(["a", None])),
        ("state", pl.Series(["a", None])),
        ("state", pa.array(["a", None])),
        ("state", np.ma.array([1, 1], mask=[0, 1])),
        ("action", pd.array([True, None])),
        ("action", pl.Series([0, None])),
    ]:
        model = blinq.learn({**base, title: column})
        assert len(model.groups[0].states) == 1
        assert model.groups[0].visits.sum() == (title == "action")
        assert any(re.search("(missed period|no transition starts): 1", n) for n in model.notes)
    for title, column in [
        ("arm", pa.array([1, None])),
        ("reward", np.array([1, np.nan])),
        ("reward", [1, pd.NA]),
        ("time", pd.to_datetime(["2026-01-05", None], utc=True)),
        ("time", np.array(["2026-01-05", "NaT"], "datetime64[D]")),
    ]:
        with pytest.raises(ValueError, match=f'row 1, column "{title}": the cell is empty'):
            blinq.learn({**base, title: column})


def test_unused_columns_are_never_converted():
    class Explosive:
        def __str__(self):
            raise AssertionError

    steps = blinq.Simulator(*blinq.named_arm("restart")).sample(50)
    model = blinq.learn({**steps._asdict(), "note": [Explosive()] * 50}, 0.9)
    assert_array_equal(model.groups[0].visits, blinq.learn(steps, 0.9).groups[0].visits)
    assert model.groups[0].visits.sum() == 50


@pytest.mark.parametrize("save", [scipy.io.savemat, lambda file, named: np.savez(file, **named)])
@pytest.mark.parametrize("first", [np.array([1j, 2j]), np.zeros((9, 9))])
def test_a_workspace_may_start_with_something_unreadable(save, first, command, tmp_path):
    path = tmp_path / "workspace"
    with path.open("wb") as file:
        save(file, {"A": first, "P1": np.eye(2), "R1": np.array([3.0, 5.0])})
    options = ["--p1", path, "--r1", path, "--discount", "0.9", "--max-states", "2"]
    assert_allclose(command("index", *options)["indices"], [3, 5])
