"""The phrase table."""

import copy
import io
import pickle

import polars as pl
import pyarrow as pa
import pytest

import lzpdt
from support import GOLDEN, words

URLS = [f"https://example.org/{word}/index.html" for word in words(20_000)]


@pytest.mark.parametrize("strings", [URLS, [url.encode() for url in URLS]], ids=["str", "bytes"])
def test_strings_come_back_as_their_type(strings, tmp_path):
    table, kind = lzpdt.PhraseTable.train(iter([None, *strings])), type(strings[0])
    rows = [None, None, *strings, None, kind(), strings[0], None]
    codes = table.encode_many(rows)
    assert codes == [row if row is None else table.encode(row) for row in rows]
    assert sum(map(len, codes[2:-4])) < sum(map(len, strings)) / 3
    table.save(tmp_path / "table")
    twins = [lzpdt.PhraseTable.load(tmp_path / "table"), pickle.loads(pickle.dumps(table))]
    for twin in [*twins, copy.copy(table), lzpdt.PhraseTable.train(pa.array(strings))]:
        assert (twin, twin.string_type, twin.decode(codes[2])) == (table, kind, strings[0])
    assert table.decode_many(codes) == rows
    column = pa.array(table.encode_many(pl.Series(rows)))
    assert column.to_pylist() == codes
    assert pa.array(table.decode_many(column)).to_pylist() == rows


def test_a_table_that_rust_has_saved():
    file = (GOLDEN / "v1" / "lines.phrases").read_bytes()
    table, again = lzpdt.PhraseTable.load(io.BytesIO(file)), io.BytesIO()
    table.save(again)
    assert (table.string_type, again.getvalue()) == (str, file)
    assert lzpdt.PhraseTable.load(io.BytesIO(file), string_type=bytes).decode(b"") == b""
    with pytest.raises(lzpdt.TruncatedError):
        lzpdt.PhraseTable.load(io.BytesIO(file[:-1]))
    with pytest.raises(lzpdt.FormatError, match="other data follows"):
        lzpdt.PhraseTable.load(io.BytesIO(file + b"!"))


def test_refusals():
    table = lzpdt.PhraseTable.train(URLS)
    assert table.decode_many(table.encode_many(["caf\udce9"])) == ["caf\udce9"]
    with pytest.raises(ValueError, match="not UTF-8"):
        table.decode_many(pa.array([table.encode("caf\udce9")]))
    with pytest.raises(lzpdt.FormatError):
        table.decode(b"\xff")
    for call in (table.encode, lambda string: table.encode_many([string])):
        with pytest.raises(TypeError, match=r"a string must be str, not bytes$"):
            call(b"a")
    with pytest.raises(TypeError, match="a string must be bytes, not str"):
        lzpdt.PhraseTable.train([b"a", "b"])
