"""A table of phrases, which compresses short strings each on its own."""

import io
import itertools
from collections.abc import Iterable
from typing import Any, Generic, cast, final, overload

from . import _native
from ._binary import PATH_TYPES, Path, Readable, Writable, require, shown_name
from ._columns import ArrowColumn, Column, ManyKeys
from ._queries import K
from ._saving import save

BYTES_TYPES = (bytes, bytearray, memoryview)
# No table is so large. Reading stops there, in case the file is something else.
MOST_BYTES = 4 << 20


def _peek(strings: Iterable[Any]) -> tuple[Iterable[Any], bool]:
    """The same strings, and whether the first that is not missing is bytes."""
    rest, passed = iter(strings), []
    for item in rest:
        passed.append(item)
        if not _native.is_missing(item):
            break
    return itertools.chain(passed, rest), bool(passed) and isinstance(passed[-1], BYTES_TYPES)


@final
class PhraseTable(Generic[K]):
    """Compresses short strings such as URLs, so that each can be decoded without the others.

    Make one with `train` or `load`. It decodes to the type that it was trained on, `str` or
    `bytes`. Under one table, two strings are equal exactly when their codes are.
    """

    # A pickle then names the class by its public name, which stays.
    __module__ = "lzpdt"
    __slots__ = ("_inner",)
    _inner: _native.PhraseTable

    def __init__(self) -> None:
        raise TypeError("make a PhraseTable with PhraseTable.train or PhraseTable.load")

    @classmethod
    def _around(cls, native: _native.PhraseTable) -> "PhraseTable[Any]":
        table = cls.__new__(cls)
        table._inner = native
        return table

    @overload
    @classmethod
    def train(cls, strings: Iterable[K | None], /) -> "PhraseTable[K]": ...
    @overload
    @classmethod
    def train(cls, strings: ArrowColumn, /) -> "PhraseTable[Any]": ...
    @classmethod
    def train(cls, strings: ManyKeys[Any], /) -> "PhraseTable[Any]":
        """Learns from all your strings, or from some megabytes that are like them."""
        return cls._around(_native.PhraseTable.train(strings, _peek))

    @overload
    @classmethod
    def load(cls, source: Path | Readable) -> "PhraseTable[Any]": ...
    @overload
    @classmethod
    def load(cls, source: Path | Readable, *, string_type: type[K]) -> "PhraseTable[K]": ...
    @classmethod
    def load(
        cls, source: Path | Readable, *, string_type: type | None = None
    ) -> "PhraseTable[Any]":
        """Reads a saved table. One that Rust has saved has `str`, unless `string_type` is given."""
        if string_type not in (None, str, bytes):
            raise ValueError(f"string_type must be str or bytes, not {string_type!r}")
        if isinstance(source, PATH_TYPES):
            with open(source, "rb") as file:
                return cls.load(file, string_type=cast(Any, string_type))
        require(source, "read")
        data = b""
        while len(data) < MOST_BYTES and (more := source.read(MOST_BYTES)):
            data += more
        is_bytes = None if string_type is None else string_type is bytes
        return cls._around(_native.PhraseTable.load(data, is_bytes, shown_name(source)))

    def save(self, target: Path | Writable) -> None:
        """Writes the table. A path is replaced in one step, as by `Set.save`."""
        save(target, self._inner.save, self._inner.save_to)

    @property
    def string_type(self) -> type[K]:
        """`str` or `bytes`."""
        return cast("type[K]", bytes if self._inner.has_bytes else str)

    def encode(self, string: K, /) -> bytes:
        """The codes of `string`."""
        return self._inner.encode(string)

    def decode(self, codes: bytes, /) -> K:
        """The string that `codes` stand for. It raises `FormatError` if they are invalid.

        Codes have no checksum, so damage that leaves them valid gives another string.
        """
        return cast(K, self._inner.decode(codes))

    @overload
    def encode_many(self, strings: ArrowColumn, /) -> Column[bytes]: ...
    @overload
    def encode_many(self, strings: Iterable[K], /) -> list[bytes]: ...
    @overload
    def encode_many(self, strings: Iterable[K | None], /) -> list[bytes | None]: ...
    def encode_many(self, strings: ManyKeys[Any], /) -> Column[bytes] | list[Any]:
        """The codes of each string: a column for a column, and a list for any other iterable."""
        codes = self._inner.encode_many(strings)
        return codes if _native.is_column(strings) else codes.to_pylist()

    @overload
    def decode_many(self, codes: ArrowColumn, /) -> Column[K]: ...
    @overload
    def decode_many(self, codes: Iterable[bytes], /) -> list[K]: ...
    @overload
    def decode_many(self, codes: Iterable[bytes | None], /) -> list[K | None]: ...
    def decode_many(self, codes: ManyKeys[Any], /) -> Column[K] | list[Any]:
        """The inverse of `encode_many`. In both, a null or `None` stays as it is."""
        is_column = _native.is_column(codes)
        strings = self._inner.decode_many(codes, is_column)
        return strings if is_column else strings.to_pylist()

    def __eq__(self, other: object) -> bool:
        return (
            self._inner.equals(other._inner) if isinstance(other, PhraseTable) else NotImplemented
        )

    def __sizeof__(self) -> int:
        return super().__sizeof__() + self._inner.heap_bytes

    def __getstate__(self) -> bytes:
        file = io.BytesIO()
        self.save(file)
        return file.getvalue()

    def __setstate__(self, file: bytes) -> None:
        self._inner = _native.PhraseTable.load(file, None, None)

    def __repr__(self) -> str:
        phrases = self._inner.phrase_count
        return f"<lzpdt.PhraseTable of {self.string_type.__name__}, {phrases:,} phrases>"
