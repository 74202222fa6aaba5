"""What a map or an interner answers, whether it is in memory or in its file."""

import contextlib
import heapq
import operator
import reprlib
from collections.abc import ItemsView, Iterable, Iterator, KeysView, Mapping, ValuesView
from typing import Any

from . import _native
from ._columns import Column, ManyIds
from ._errors import FormatError
from ._queries import ID_LIMIT, VALUE_TYPES, BySmallerSet, Dictionary, K, V, size_of
from ._sets import set_like


class Keys(KeysView[K], BySmallerSet[K]):
    _mapping: "ItemQueries[K, Any]"

    def __iter__(self) -> Iterator[K]:
        return iter(self._mapping)

    def __reversed__(self) -> Iterator[K]:
        return reversed(self._mapping)

    # The items of an Arrow array are not strings, and would match no key.

    def _as_keys(self, other: Any) -> Any:  # noqa: ANN401
        # A column that has more than keys is iterated, as any iterable is.
        with contextlib.suppress(TypeError):
            if _native.is_column(other):
                return set_like(self._mapping, other)
        return other

    def _from_iterable(self, keys: Iterable[K]) -> set[K]:  # type: ignore[override]
        return set(self._as_keys(keys))

    def __and__(self, other: Iterable[Any]) -> set[Any]:
        return super().__and__(self._as_keys(other))

    def __or__(self, other: Iterable[Any]) -> set[Any]:
        return super().__or__(self._as_keys(other))

    def isdisjoint(self, other: Iterable[Any]) -> bool:
        return super().isdisjoint(self._as_keys(other))


class Values(ValuesView[V]):
    _mapping: "ItemQueries[Any, V]"

    def __iter__(self) -> Iterator[V]:
        return self._mapping._range("values")

    def __reversed__(self) -> Iterator[V]:
        return self._mapping._range("values", reverse=True)


class Items(ItemsView[K, V], BySmallerSet[tuple[K, V]]):
    _mapping: "ItemQueries[K, V]"

    def __iter__(self) -> Iterator[tuple[K, V]]:
        return self._mapping.range()

    def __reversed__(self) -> Iterator[tuple[K, V]]:
        return self._mapping.range(reverse=True)


class ItemQueries(_native.ValueDictionary[K, V], Dictionary[K, V], Mapping[K, V]):
    _KIND = "map"

    @property
    def value_type(self) -> type[V]:
        """`int`, `float`, `str`, `bytes` or `object`."""
        return VALUE_TYPES[self._value_type]

    def _expect_values(self, value_type: type | None, name: str | None) -> None:
        if value_type not in (None, self.value_type):
            wanted = getattr(value_type, "__name__", value_type)
            raise FormatError(
                f"{name or 'the file'}: its values are {self._value_type}, not {wanted}"
            )

    def with_prefix(self, prefix: K, *, reverse: bool = False) -> Iterator[tuple[K, V]]:
        """The keys that begin with `prefix` and their values, in order."""
        return self._with_prefix("items", prefix, reverse)

    def range(
        self, start: K | None = None, stop: K | None = None, *, reverse: bool = False
    ) -> Iterator[tuple[K, V]]:
        """The keys from `start` to before `stop` and their values, in order."""
        return self._range("items", start, stop, reverse)

    def prefixes_of(self, query: K) -> list[tuple[K, V]]:
        """The keys that `query` begins with and their values, the shortest first."""
        return self._prefixes_of(query)

    def longest_prefix_of(self, query: K) -> tuple[K, V] | None:
        """The last of `prefixes_of`, if there is any."""
        return next(reversed(self.prefixes_of(query)), None)

    def search(self, pattern: str, *, limit: int | None = None) -> list[tuple[K, V]]:
        """As `Set.search`, with the value of each key."""
        return self._search(pattern, size_of("limit", limit))

    def fuzzy(
        self, word: K, distance: int = 1, *, prefix: bool = False, limit: int | None = None
    ) -> list[tuple[K, V, int]]:
        """As `Set.fuzzy`. Each result has a key, its value and its edits."""
        return self._near(word, distance, prefix, limit)

    def top_with_prefix(self, prefix: K, count: int) -> list[tuple[K, V]]:
        """The `count` keys under `prefix` with the greatest values. Ties go in order."""
        count = size_of("count", count)
        if self.value_type is int:
            return self._top(prefix, count)
        # NaN compares with no number, and would put the heap out of order. It comes last.
        pairs: Iterator[tuple[K, Any]] = self.with_prefix(prefix)
        return heapq.nlargest(count, pairs, key=lambda pair: (pair[1] == pair[1], pair[1]))

    def keys(self) -> Keys[K]:
        return Keys(self)

    def values(self) -> Values[V]:
        return Values(self)

    def items(self) -> Items[K, V]:
        return Items(self)

    def __eq__(self, other: object) -> bool:
        # The inherited one would copy both sides into a `dict`. As there, an object equals itself.
        if not isinstance(other, Mapping):
            return NotImplemented
        return len(self) == len(other) and all(
            key in self and (self[key],) == (value,) for key, value in other.items()
        )

    @reprlib.recursive_repr()
    def __repr__(self) -> str:
        return self._shown(f"{key!r}: {value!r}" for key, value in self.items())


class IdQueries(ItemQueries[K, int]):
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

    def decode(self, ids: ManyIds, /) -> Column[K]:
        """A column of the key of each id. A null or `None` stays a null.

        It raises `KeyError` for an id that has no key.
        """
        return self._decode(ids)

    def keys_by_id(self) -> Column[K]:
        """A column whose row `i` has the key of the id `i`, or a null if that key was removed."""
        return self._keys_by_id()
