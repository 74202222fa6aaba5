"""What a user's type checker must make of the package. mypy reads this, and nothing runs it."""

from collections.abc import Iterator, MutableMapping, MutableSet

from typing_extensions import assert_type

import lzpdt

names: MutableSet[str] = lzpdt.Set()
counts: MutableMapping[bytes, int] = lzpdt.Map(key_type=bytes)
assert_type(lzpdt.Set(["a"]).with_prefix("a"), Iterator[str])
assert_type(lzpdt.Map({"a": 1}).get("a"), int | None)
assert_type(lzpdt.Map.load("a", key_type=bytes).range(), Iterator[tuple[bytes, int]])
assert_type(lzpdt.InternerView("a").key(0), str)
assert_type(lzpdt.open("a").read(), bytes)
assert_type(lzpdt.open("a", "rt").readline(), str)
assert_type(lzpdt.factorize(bytearray())[0].length, int)
lzpdt.Set(["a"]).add(b"a")  # type: ignore[arg-type]
annotated: lzpdt.Map[str] = lzpdt.Map({"a": 1})
assert_type(annotated["a"], int)
assert_type(lzpdt.Map({"a": 0.5}, value_type=float)["a"], float)
assert_type(lzpdt.MapView(b"", key_type=bytes, value_type=str).get(b"a"), str | None)
assert_type(lzpdt.Map.fromkeys(["a"], b"")["a"], bytes)
assert_type(lzpdt.Set(["a"]).union(["b"]), lzpdt.Set[str])
assert_type(lzpdt.Interner().intern_many(["a"]), list[int])
assert_type(lzpdt.Interner().decode(lzpdt.Interner().encode(["a", None])), lzpdt.Column[str])
assert_type(lzpdt.PhraseTable.train([b"a"]).decode_many([b""]), list[bytes])
assert_type((lzpdt.Set(["a"]) | {"b"}) - {"c"} & {"a"}, lzpdt.Set[str])
