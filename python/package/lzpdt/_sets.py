"""Sets, in memory or in their files."""

from collections.abc import Iterator, MutableSet
from collections.abc import Set as AbstractSet
from typing import TYPE_CHECKING, Any, cast, overload

from . import _native
from ._binary import Path, Readable
from ._columns import ManyKeys
from ._in_memory import InMemory
from ._queries import BySmallerSet, Dictionary, K, T, is_larger_set, size_of

if TYPE_CHECKING:
    from typing_extensions import Self


class KeyQueries(Dictionary[K, int], BySmallerSet[K]):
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
        return [key for key, _ in self._search(pattern, size_of("limit", limit))]

    def fuzzy(
        self, word: K, distance: int = 1, *, prefix: bool = False, limit: int | None = None
    ) -> list[tuple[K, int]]:
        """The first `limit` keys within `distance` edits of `word`, each with its edits, in order.

        An edit adds, drops or changes a character, or swaps two neighbours. With `prefix`, it is
        enough that a beginning of the key is so near.
        """
        return [(key, edits) for key, _, edits in self._near(word, distance, prefix, limit)]

    def _from_iterable(self, keys: ManyKeys[K]) -> "Set[K]":  # type: ignore[override]
        return set_like(self, keys)

    def _as_set(self) -> "Set[K]":
        """A copy that is a plain `Set`."""
        return set_like(self, self)

    def union(self, *others: ManyKeys[K]) -> "Set[K]":
        """A new set of the keys that are here or in any of `others`."""
        result = self._as_set()
        result.update(*others)
        return result

    def intersection(self, *others: ManyKeys[object]) -> "Set[K]":
        """A new set of the keys that are here and in all `others`."""
        result = None
        for other in others:
            source: KeyQueries[K] = self if result is None else result
            result = set_like(self, ())
            if isinstance(other, AbstractSet) and is_larger_set(other, source):
                result.update(key for key in source if key in other)
            else:
                result._add_found(other, source)
        return self._as_set() if result is None else result

    def difference(self, *others: ManyKeys[object]) -> "Set[K]":
        """A new set of the keys that are here and in none of `others`."""
        result = self._as_set()
        result.difference_update(*others)
        return result

    def symmetric_difference(self, other: ManyKeys[K], /) -> "Set[K]":
        """A new set of the keys that are here or in `other`, but not in both."""
        result = self._as_set()
        result.symmetric_difference_update(other)
        return result

    def issubset(self, other: ManyKeys[object], /) -> bool:
        """Whether `other` has every key that is here."""
        return len(self.intersection(other)) == len(self)

    def issuperset(self, other: ManyKeys[object], /) -> bool:
        """Whether every key of `other` is here."""
        return not self._lacks_any(other)

    def isdisjoint(self, other: Any) -> bool:  # noqa: ANN401
        if _native.is_column(other):
            return not self._has_any(other)
        return super().isdisjoint(other)

    def __and__(self, other: AbstractSet[Any]) -> "Set[K]":
        operate: Any = self.intersection if _native.is_column(other) else super().__and__
        return cast("Set[K]", operate(other))

    @overload
    def __or__(self, other: AbstractSet[K]) -> "Set[K]": ...
    @overload
    def __or__(self, other: AbstractSet[T]) -> AbstractSet[K | T]: ...
    def __or__(self, other: AbstractSet[Any]) -> AbstractSet[Any]:
        operate: Any = self.union if _native.is_column(other) else super().__or__
        return cast("Set[K]", operate(other))

    if TYPE_CHECKING:

        def __sub__(self, other: AbstractSet[Any]) -> "Set[K]": ...

    def __rsub__(self, other: AbstractSet[T]) -> set[T]:
        # The inherited one would try to keep keys of any type in a `Set`.
        if not isinstance(other, AbstractSet):
            return NotImplemented
        return {key for key in other if key not in self}

    def __repr__(self) -> str:
        return self._shown(map(repr, self))


class Set(_native.SetBase[K], KeyQueries[K], InMemory[K, int], MutableSet[K]):
    """A set of `str`, or of `bytes`, in a few bytes a key. It iterates in byte order."""

    __module__ = "lzpdt"

    @overload
    def __init__(
        self: "Set[str]", keys: ManyKeys[str] = ..., /, *, key_type: type[str] = ...
    ) -> None: ...
    @overload
    def __init__(
        self: "Set[bytes]", keys: ManyKeys[bytes] = ..., /, *, key_type: type[bytes]
    ) -> None: ...
    def __init__(self, keys: ManyKeys[Any] = (), /, *, key_type: type = str) -> None:
        self._set_key_type(key_type)
        self._add_many(keys)

    @overload
    @classmethod
    def load(cls, source: Path | Readable, *, key_type: type[str] = ...) -> "Set[str]": ...
    @overload
    @classmethod
    def load(cls, source: Path | Readable, *, key_type: type[bytes]) -> "Set[bytes]": ...
    @classmethod
    def load(cls, source: Path | Readable, *, key_type: type = str) -> "Set[Any]":
        """Reads the keys of a saved set, map or interner."""
        return cls._loaded(source, key_type)

    def update(self, *iterables: ManyKeys[K]) -> None:
        """Adds the keys of each iterable, in batches. That is faster than `add`."""
        for keys in iterables:
            self._add_many(keys)

    def intersection_update(self, *others: ManyKeys[object]) -> None:
        """Keeps only the keys that are in all `others`."""
        # It is a copy, so that keys which other threads add meanwhile are not removed.
        unwanted = self._as_set()
        unwanted.difference_update(unwanted.intersection(*others))
        self._remove_many(unwanted)

    def difference_update(self, *others: ManyKeys[object]) -> None:
        """Removes the keys of all `others`."""
        for other in others:
            if other is self:
                self.clear()
            else:
                self._remove_many(self.intersection(other) if is_larger_set(other, self) else other)

    def symmetric_difference_update(self, other: ManyKeys[K], /) -> None:
        """Removes the keys of `other` that are here, and adds the rest of them."""
        added = set_like(self, other)
        common = self.intersection(added)
        added._remove_many(common)
        self._remove_many(common)
        self._add_many(added)

    def discard(self, value: K) -> None:
        """Removes a key, if it is there."""
        self._remove(value, None)

    # The inherited ones take several calls, between which another thread could come.

    def remove(self, value: K) -> None:
        """Removes a key. It raises `KeyError` if that is not there."""
        self._remove(value)

    def pop(self) -> K:
        """Removes the least key, and returns it."""
        return self._take_first()[0]

    def __ior__(self, keys: AbstractSet[K]) -> "Self":  # type: ignore[override, misc]
        self._add_many(keys)
        return self

    def __isub__(self, keys: AbstractSet[Any]) -> "Self":
        self.difference_update(keys)
        return self

    def _as_set(self) -> "Set[K]":
        copy = set_like(self, ())
        copy._copy_from(self)
        return copy


def set_like(model: Dictionary[K, Any], keys: ManyKeys[K]) -> Set[K]:
    """What the operators of a set return."""
    result: Set[K] = Set._empty(model.key_type)
    result.update(keys)
    return result
