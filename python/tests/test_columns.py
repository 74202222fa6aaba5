"""Arrow columns, beside the same rows as a list."""

import collections
import itertools
import sys

import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lzpdt
from support import words

ROWS = st.lists(st.none() | st.text("aż\0", max_size=3) | st.just("a long key " * 3), max_size=30)


def chunked(rows):
    return pa.chunked_array([rows[:3], [], rows[3:]], pa.string())


def reader(rows):
    return pa.table({"key": chunked(rows)}).to_reader()


SHAPES = {
    "string": lambda rows: pa.array(rows, pa.string()),
    "large": lambda rows: pa.array(rows, pa.large_string()),
    "view": lambda rows: pa.array(rows, pa.string_view()),
    "binary": lambda rows: pa.array(rows, pa.binary()),
    "large binary": lambda rows: pa.array(rows, pa.large_binary()),
    "binary view": lambda rows: pa.array(rows, pa.binary_view()),
    "sliced": lambda rows: pa.array(["x", None, "y", *rows, "z"], pa.string())[3:-1],
    "sliced dictionary": lambda rows: pa.array(["x", *rows], pa.string()).dictionary_encode()[1:],
    "null in a dictionary": lambda rows: pa.array(rows, pa.string()).dictionary_encode("encode"),
    "inferred": pa.array,
    "chunked": chunked,
    "stream of tables": reader,
    "polars": pl.Series,
    "polars categories": lambda rows: pl.Series(rows, dtype=pl.Categorical),
    "pandas": lambda rows: pd.Series(rows, dtype="str"),
    "polars objects": lambda rows: pl.Series(rows, dtype=pl.Object),
    "pandas index": lambda rows: pd.Index(rows, dtype="str"),
    "pandas array": pd.Categorical,
    "pandas objects": lambda rows: pd.Series(rows, dtype=object),
    "pandas categories": lambda rows: pd.Series(rows, dtype="category"),
}


@pytest.mark.parametrize("shape", SHAPES.values(), ids=SHAPES)
@settings(max_examples=15)
@given(rows=ROWS, other=ROWS)
def test_every_bulk_call_takes_a_column(shape, rows, other):
    keys, known = [key for key in rows if key is not None], set(other) - {None}
    ids = {key: id for id, key in enumerate(dict.fromkeys(keys))}
    interner, ours = lzpdt.Interner(), lzpdt.Set(known)
    encoded = interner.encode(shape(rows))
    assert pa.array(encoded).to_pylist() == [ids.get(key) for key in rows] == list(encoded)
    assert pa.array(interner.decode(encoded)).to_pylist() == rows
    assert interner.keys_by_id().to_pylist() == list(ids)
    assert interner.intern_many(shape(rows)) == interner.get_many(shape(rows)) == list(encoded)
    assert lzpdt.Interner(shape(rows)) == ids
    assert ours.contains_many(shape(rows)) == [key in known for key in rows]
    for name in ("union", "intersection", "difference", "symmetric_difference"):
        assert getattr(ours, name)(shape(rows)) == getattr(known, name)(keys)
    for name in ("issubset", "issuperset", "isdisjoint"):
        assert getattr(ours, name)(shape(rows)) == getattr(known, name)(keys)
    counts = lzpdt.Map.fromkeys(shape(rows), 0)
    counts.increment_many(shape(rows))
    assert counts == collections.Counter(keys)


def test_operators_do_not_take_a_column_for_absent_keys():
    ours, column = lzpdt.Set("abc"), pa.array(["b", "d"])
    keys = lzpdt.Map.fromkeys("abc").keys()
    for side in (ours, keys):
        results = side & column, side - column, side | column, side ^ column
        assert results == tuple(map(set, ("b", "ac", "abcd", "acd")))
        assert not side.isdisjoint(column)
    ours -= column
    assert ours == {"a", "c"}


@pytest.mark.parametrize("distinct", [1, 900, 150_000])
def test_long_columns_keep_their_order(distinct, tmp_path):
    keys = words(150_000)[:distinct]
    rows = [None if row % 1001 == 5 else keys[row * row % distinct] for row in range(300_000)]
    rows += keys
    interner, expected = lzpdt.Interner(), pa.array(rows).dictionary_encode()
    ids = pa.array(interner.encode(pa.array(rows)))
    assert ids.cast(pa.int32()) == expected.indices
    assert ids == pa.array(lzpdt.Interner().encode(rows))
    interner.save(tmp_path / "ids")
    for side in (interner, lzpdt.InternerView(tmp_path / "ids")):
        assert pa.array(side.keys_by_id()).cast(pa.string()) == expected.dictionary
        assert side.decode(ids).to_pylist() == rows
        # So few ids are asked for one by one.
        assert side.decode(ids[3:50]).to_pylist() == rows[3:50]


def test_results_go_to_each_library_and_come_back():
    interner = lzpdt.Interner(["z"])
    rows = ["b", None, "a", "b"]
    ids = interner.encode(rows)
    shapes = [pa.array(ids), pa.chunked_array(ids), pl.Series(ids), pd.Series.from_arrow(ids)]
    floats = shapes[-1].to_numpy()
    assert pa.array(ids, pa.int32()) == pa.array([1, None, 2, 1], pa.int32())
    assert pa.array(interner.decode(ids), pa.string()) == pa.array(rows)
    for column in [*shapes, floats, pa.array(floats), list(ids), shapes[0].cast(pa.int8())]:
        assert pl.Series(interner.decode(column)).to_list() == rows
    assert (len(ids), ids.null_count, ids[-1], ids[1]) == (4, 1, 1, None)
    assert pa.array(lzpdt.Interner([b"\xff"], key_type=bytes).decode([0])).type == pa.large_binary()


def test_ids_without_a_key():
    interner = lzpdt.Interner(words(100))
    interner.remove(words(100)[7])
    assert interner.keys_by_id().to_pylist() == [*words(100)[:7], None, *words(100)[8:]]
    for bad, others in itertools.product((7, 100, -1, 1 << 40), ([], [*range(8, 100)])):
        for ids in ([*others, bad], pa.array([*others, bad])):
            with pytest.raises(KeyError, match=f"^{bad}$"):
                interner.decode(ids)
    with pytest.raises(KeyError):
        interner.decode(pa.array([1.5]))
    with pytest.raises(ValueError, match="not UTF-8; use key_type=bytes"):
        lzpdt.Interner(["caf\udce9"]).keys_by_id()


def test_what_is_not_a_column_of_strings():
    ours = lzpdt.Set("a")
    with pytest.raises(TypeError, match="one column, not a table of 2"):
        ours.contains_many(pa.table({"a": ["a"], "b": ["b"]}))
    with pytest.raises(TypeError, match="strings, not of List"):
        ours.contains_many(pa.array([["a"]]))
    with pytest.raises(TypeError, match="integers, not of Utf8"):
        lzpdt.Interner().decode(pa.array(["a"]))
    assert ours.contains_many(pa.array([1])) == ours.contains_many(pd.Series([1])) == [False]
    assert lzpdt.Map.fromkeys("a").keys() & pd.Series(["a", 1]) == {"a"}
    for call in (lzpdt.Interner().encode, lzpdt.PhraseTable.train):
        with pytest.raises(TypeError, match="not a data frame"):
            call(pd.DataFrame({"name": ["row"]}))
    assert lzpdt.Set(pd.DataFrame({"name": ["row"]})) == {"name"}
    assert lzpdt.Set(pd.Series(["caf\udce9"], dtype=object)) == {"caf\udce9"}
    assert lzpdt.Set(pa.array([b"ab"], pa.binary(2)), key_type=bytes) == {b"ab"}


def test_pandas_needs_no_pyarrow(monkeypatch):
    column = pd.Series(["a", None, float("nan"), pd.NA, "a"], dtype=object)
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    assert list(lzpdt.Interner().encode(column)) == [0, None, None, None, 0]


def test_a_stream_that_fails_keeps_what_came_before():
    def batches():
        yield pa.record_batch({"key": ["a"]})
        raise ValueError("no more")

    ours = lzpdt.Set()
    with pytest.raises(OSError, match="no more"):
        ours.update(pa.RecordBatchReader.from_batches(pa.schema({"key": pa.string()}), batches()))
    assert ours == {"a"}
