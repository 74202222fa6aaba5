"""Exact factorizations of the LZ78 family."""

import warnings
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeAlias

from . import _native
from ._binary import as_bytes

if TYPE_CHECKING:
    from typing_extensions import Buffer

Algorithm: TypeAlias = Literal["lzd", "lz78", "lzw", "lzmw", "lzd-plus", "lzdr", "fp78", "fpa78"]
Trie: TypeAlias = Literal["plain-bonsai", "compact-bonsai", "plain-fk", "compact-fk"]
Layout: TypeAlias = Literal["path", "node"]
Part: TypeAlias = (
    tuple[Literal["byte", "factor", "extended", "repeat"], int]
    | tuple[Literal["prefix", "text"], int, int]
)


class Factor(NamedTuple):
    """A stretch of the data, and the one or two parts that spell it.

    The parts are those of `lzpdt factorize --parts`: `prefix:7:3` is `("prefix", 7, 3)`.
    """

    start: int
    length: int
    first: Part
    second: Part | None


Factor.__module__ = "lzpdt"


def _text_of(data: "Buffer") -> bytes:
    if not isinstance(data, bytes) and (item_len := memoryview(data).itemsize) > 1:
        warnings.warn(
            f"the items have {item_len} bytes each, and their bytes are factorized, not the items;"
            " convert them to single bytes, as by array.array('B', data) or data.astype('uint8'),"
            " or pass data.tobytes() if their bytes are meant",
            stacklevel=3,
        )
    return as_bytes(data)


def factorize(
    data: "Buffer",
    algorithm: Algorithm = "lzd",
    *,
    trie: Trie = "plain-bonsai",
    layout: Layout = "path",
) -> list[Factor]:
    """The factors of any buffer. `trie` and `layout` change only the time and the memory."""
    return _native.factorize(_text_of(data), algorithm, trie, layout, Factor)


def count_factors(
    data: "Buffer",
    algorithm: Algorithm = "lzd",
    *,
    trie: Trie = "plain-bonsai",
    layout: Layout = "path",
) -> int:
    """How many factors `factorize` would return. It builds no list."""
    return _native.count_factors(_text_of(data), algorithm, trie, layout)
