"""What all dictionaries have, whether they are in memory or in their files."""

import itertools
import operator
import sys
from collections.abc import Iterable, Iterator
from collections.abc import Set as AbstractSet
from typing import TYPE_CHECKING, Any, ClassVar, Literal, TypeVar, cast

from . import _native
from ._state import restore, slots_of

if TYPE_CHECKING:
    from typing_extensions import Self
    from typing_extensions import TypeVar as TypeVarWithDefault

    # With the default, `Map[str]` is a map of integers.
    V = TypeVarWithDefault("V", default=int)
else:
    V = TypeVar("V")

K = TypeVar("K", str, bytes)
T = TypeVar("T")

VALUE_TYPES: dict[str, type] = {kind.__name__: kind for kind in (int, float, str, bytes, object)}
# How many keys `repr` shows.
SHOWN_KEYS = 8
# An interner's ids are below this.
ID_LIMIT = 1 << 32


def size_of(name: str, value: int | None, most: int = sys.maxsize) -> int:
    """`value`, but no more than `most`, which `None` stands for."""
    if value is not None and operator.index(value) < 0:
        raise ValueError(f"{name} must not be negative, not {value}")
    return most if value is None else min(operator.index(value), most)


def is_larger_set(other: object, keys: AbstractSet[Any]) -> bool:
    return isinstance(other, AbstractSet) and len(other) > len(keys)


class BySmallerSet(AbstractSet[T]):
    """The inherited operators go through the other set, however large that is."""

    def __and__(self, other: AbstractSet[Any]) -> AbstractSet[T]:
        if is_larger_set(other, self):
            return self._from_iterable(key for key in self if key in other)
        return super().__and__(other)

    def __rand__(self, other: AbstractSet[Any]) -> AbstractSet[T]:
        return self.__and__(other)

    def isdisjoint(self, other: Iterable[Any]) -> bool:
        if is_larger_set(other, self):
            return not any(key in other for key in self)
        return super().isdisjoint(other)


class Dictionary(_native.Dictionary[K, V]):
    _KIND: ClassVar[Literal["set", "map", "interner"]]

    @property
    def key_type(self) -> type[K]:
        """`str` or `bytes`."""
        return cast("type[K]", bytes if self._has_bytes_keys else str)

    def _set_key_type(self, key_type: type) -> None:
        if key_type not in (str, bytes):
            raise ValueError(f"key_type must be str or bytes, not {key_type!r}")
        self._has_bytes_keys = key_type is bytes

    @classmethod
    def _empty(cls, key_type: type) -> "Self":
        empty = cls.__new__(cls)
        empty._set_key_type(key_type)
        return empty

    def __copy__(self) -> "Self":
        copy = self._empty(self.key_type)
        copy._copy_from(self)
        restore(copy, vars(self), slots_of(self))
        return copy

    def __iter__(self) -> Iterator[K]:
        return self._range("keys")

    def __reversed__(self) -> Iterator[K]:
        return self._range("keys", reverse=True)

    def _near(
        self, word: K, distance: int, prefix: bool, limit: int | None
    ) -> list[tuple[K, V, int]]:
        distance = size_of("distance", distance, ID_LIMIT - 1)
        pairs, distances = self._fuzzy(word, distance, bool(prefix), size_of("limit", limit))
        return [(key, value, distances[index]) for index, (key, value) in enumerate(pairs)]

    def _shown(self, entries: Iterator[str]) -> str:
        shown = list(itertools.islice(entries, SHOWN_KEYS))
        if len(self) > len(shown):
            shown.append(f"... {len(self) - len(shown):,} more")
        arguments = ["{" + ", ".join(shown) + "}"] if shown else []
        if self._has_bytes_keys:
            arguments.append("key_type=bytes")
        if self._KIND == "map" and self._value_type != "int":
            arguments.append(f"value_type={self._value_type}")
        return f"{type(self).__name__}({', '.join(arguments)})"


def __getattr__(name: str) -> object:
    """Released pickles of `keys()`, `values()` and `items()` name their classes in this module."""
    if name not in ("Keys", "Values", "Items"):
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(sys.modules["lzpdt._mappings"], name)
