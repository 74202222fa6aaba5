"""What a dictionary answers, whether it is in memory or in its file."""

import itertools
import operator
import sys
from collections.abc import ItemsView, Iterable, Iterator, KeysView, Mapping, ValuesView
from collections.abc import Set as AbstractSet
from typing import TYPE_CHECKING, Any, ClassVar, Literal, TypeVar, cast

from . import _native
from ._state import restore, slots_of

if TYPE_CHECKING:
    from typing_extensions import Self

K = TypeVar("K", str, bytes)
T = TypeVar("T")

# How many keys `repr` shows.
SHOWN_KEYS = 8
# An interner's ids are below this.
ID_LIMIT = 1 << 32


def _size(name: str, value: int | None, most: int = sys.maxsize) -> int:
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


class Dictionary(_native.Dictionary[K]):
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
    ) -> list[tuple[K, int, int]]:
        distance = _size("distance", distance, ID_LIMIT - 1)
        pairs, distances = self._fuzzy(word, distance, bool(prefix), _size("limit", limit))
        return [(key, value, distances[index]) for index, (key, value) in enumerate(pairs)]

    def _shown(self, entries: Iterator[str]) -> str:
        shown = list(itertools.islice(entries, SHOWN_KEYS))
        if len(self) > len(shown):
            shown.append(f"... {len(self) - len(shown):,} more")
        arguments = ["{" + ", ".join(shown) + "}"] if shown else []
        if self._has_bytes_keys:
            arguments.append("key_type=bytes")
        return f"{type(self).__name__}({', '.join(arguments)})"


class KeyQueries(Dictionary[K], BySmallerSet[K]):
    _KIND = "set"

    def with_prefix(self, prefix: K, *, reverse: bool = False) -> Iterator[K]:
        """The keys that begin with `prefix`, in order."""
        return self._with_prefix("keys", prefix, reverse)

    def range(
        self, start: K | None = None, stop: K | None = None, *, reverse: bool = False
    ) -> Iterator[K]:
        """The keys from `start` to before `stop`, in order."""
        return self._range("keys", start, stop, reverse)

    def prefixes_of(self, query: K) -> list[K]:
        """The keys that `query` begins with, the shortest first."""
        return [key for key, _ in self._prefixes_of(query)]

    def longest_prefix_of(self, query: K) -> K | None:
        """The last of `prefixes_of`, if there is any."""
        return next(reversed(self.prefixes_of(query)), None)

    def search(self, pattern: str, *, limit: int | None = None) -> list[K]:
        """The first `limit` keys that have a match of a regular expression, anywhere, in order.

        The syntax is that of Rust's `regex`. A pattern that begins with `^` is much quicker.
        """
        return [key for key, _ in self._search(pattern, _size("limit", limit))]

    def fuzzy(
        self, word: K, distance: int = 1, *, prefix: bool = False, limit: int | None = None
    ) -> list[tuple[K, int]]:
        """The first `limit` keys within `distance` edits of `word`, each with its edits, in order.

        An edit adds, drops or changes a character, or swaps two neighbours. With `prefix`, it is
        enough that a beginning of the key is so near.
        """
        return [(key, edits) for key, _, edits in self._near(word, distance, prefix, limit)]

    def __rsub__(self, other: AbstractSet[T]) -> set[T]:
        # The inherited one would try to keep keys of any type in a `Set`.
        if not isinstance(other, AbstractSet):
            return NotImplemented
        return {key for key in other if key not in self}

    def __repr__(self) -> str:
        return self._shown(map(repr, self))


class Keys(KeysView[K], BySmallerSet[K]):
    _mapping: "ItemQueries[K]"

    def __iter__(self) -> Iterator[K]:
        return iter(self._mapping)

    def __reversed__(self) -> Iterator[K]:
        return reversed(self._mapping)


class Values(ValuesView[int]):
    _mapping: "ItemQueries[str] | ItemQueries[bytes]"

    def __iter__(self) -> Iterator[int]:
        return self._mapping._range("values")

    def __reversed__(self) -> Iterator[int]:
        return self._mapping._range("values", reverse=True)


class Items(ItemsView[K, int], BySmallerSet[tuple[K, int]]):
    _mapping: "ItemQueries[K]"

    def __iter__(self) -> Iterator[tuple[K, int]]:
        return self._mapping.range()

    def __reversed__(self) -> Iterator[tuple[K, int]]:
        return self._mapping.range(reverse=True)


class ItemQueries(_native.ValueDictionary[K], Dictionary[K], Mapping[K, int]):
    _KIND = "map"

    def with_prefix(self, prefix: K, *, reverse: bool = False) -> Iterator[tuple[K, int]]:
        """The keys that begin with `prefix` and their values, in order."""
        return self._with_prefix("items", prefix, reverse)

    def range(
        self, start: K | None = None, stop: K | None = None, *, reverse: bool = False
    ) -> Iterator[tuple[K, int]]:
        """The keys from `start` to before `stop` and their values, in order."""
        return self._range("items", start, stop, reverse)

    def prefixes_of(self, query: K) -> list[tuple[K, int]]:
        """The keys that `query` begins with and their values, the shortest first."""
        return self._prefixes_of(query)

    def longest_prefix_of(self, query: K) -> tuple[K, int] | None:
        """The last of `prefixes_of`, if there is any."""
        return next(reversed(self.prefixes_of(query)), None)

    def search(self, pattern: str, *, limit: int | None = None) -> list[tuple[K, int]]:
        """As `Set.search`, with the value of each key."""
        return self._search(pattern, _size("limit", limit))

    def fuzzy(
        self, word: K, distance: int = 1, *, prefix: bool = False, limit: int | None = None
    ) -> list[tuple[K, int, int]]:
        """As `Set.fuzzy`. Each result has a key, its value and its edits."""
        return self._near(word, distance, prefix, limit)

    def top_with_prefix(self, prefix: K, count: int) -> list[tuple[K, int]]:
        """The `count` keys under `prefix` with the greatest values. Ties go in order."""
        return self._top(prefix, _size("count", count))

    def keys(self) -> Keys[K]:
        return Keys(self)

    def values(self) -> Values:
        return Values(self)

    def items(self) -> Items[K]:
        return Items(self)

    def __eq__(self, other: object) -> bool:
        # The inherited one would copy both sides into a `dict`.
        if not isinstance(other, Mapping):
            return NotImplemented
        return len(self) == len(other) and all(
            key in self and self[key] == value for key, value in other.items()
        )

    def __repr__(self) -> str:
        return self._shown(f"{key!r}: {value}" for key, value in self.items())


class IdQueries(ItemQueries[K]):
    _KIND = "interner"

    def key(self, id: int, /) -> K:
        """The key that has `id`. It raises `KeyError` if none has."""
        key = self._key(id) if 0 <= operator.index(id) < ID_LIMIT else None
        if key is None:
            raise KeyError(id)
        return key

    @property
    def next_id(self) -> int:
        """The id of the next new key."""
        return self._next_id()
