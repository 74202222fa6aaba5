"""The types of Arrow columns, and of whatever else has many keys or ids."""

from collections.abc import Iterable
from typing import Protocol, SupportsIndex, TypeAlias, TypeVar

from ._native import Column

__all__ = ["ArrowColumn", "Column", "ManyIds", "ManyKeys"]

_T = TypeVar("_T")


class ArrowArray(Protocol):
    def __arrow_c_array__(self) -> object: ...


class ArrowStream(Protocol):
    def __arrow_c_stream__(self) -> object: ...


ArrowColumn: TypeAlias = ArrowArray | ArrowStream
ManyKeys: TypeAlias = Iterable[_T] | ArrowColumn
ManyIds: TypeAlias = Iterable[SupportsIndex | None] | ArrowColumn
