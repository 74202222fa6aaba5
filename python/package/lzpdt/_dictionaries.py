"""The maps and interners that take new keys."""

import io
from collections.abc import Iterable, Mapping, MutableMapping
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar, overload

from . import _native
from ._binary import Path, Readable, shown_name
from ._columns import ManyKeys
from ._in_memory import InMemory, State
from ._mappings import IdQueries, ItemQueries
from ._queries import VALUE_TYPES, K, T, V
from ._sets import Set, set_like
from ._state import restore, slots_of

if TYPE_CHECKING:
    from typing_extensions import Self

NO_DEFAULT = object()

_Key = TypeVar("_Key")
Pairs: TypeAlias = Mapping[_Key, T] | Iterable[tuple[_Key, T]]


def _value_type_for(value: Any) -> type:  # noqa: ANN401
    is_numpy_scalar = type(value).__module__ == "numpy" and not hasattr(value, "__iter__")
    kind = type(value.item() if is_numpy_scalar else value)
    return kind if kind in VALUE_TYPES.values() else object


class Map(_native.MapBase[K, V], ItemQueries[K, V], InMemory[K, V], MutableMapping[K, V]):
    """A map from `str`, or from `bytes`, to values of one type. It iterates in byte order.

    `value_type` is `int`, for signed 64-bit integers, or `float`, `str`, `bytes` or `object`.
    """

    __module__ = "lzpdt"

    @overload
    def __init__(
        self: "Map[str, int]",
        items: Pairs[str, int] = ...,
        /,
        *,
        key_type: type[str] = ...,
        value_type: type[int] = ...,
    ) -> None: ...
    @overload
    def __init__(
        self: "Map[str, T]",
        items: Pairs[str, T] = ...,
        /,
        *,
        key_type: type[str] = ...,
        value_type: type[T],
    ) -> None: ...
    @overload
    def __init__(
        self: "Map[bytes, int]",
        items: Pairs[bytes, int] = ...,
        /,
        *,
        key_type: type[bytes],
        value_type: type[int] = ...,
    ) -> None: ...
    @overload
    def __init__(
        self: "Map[bytes, T]",
        items: Pairs[bytes, T] = ...,
        /,
        *,
        key_type: type[bytes],
        value_type: type[T],
    ) -> None: ...
    def __init__(
        self,
        items: Pairs[Any, Any] = (),
        /,
        *,
        key_type: type = str,
        value_type: type = int,
        **named: object,
    ) -> None:
        if named:
            raise TypeError(
                f"{next(iter(named))!r} is not an option, and keyword arguments cannot be keys;"
                " pass a dict, or call update"
            )
        self._set_key_type(key_type)
        self._choose_value_type(value_type)
        self.update(items)

    def _choose_value_type(self, value_type: type) -> None:
        if value_type not in VALUE_TYPES.values():
            raise ValueError(
                f"value_type must be int, float, str, bytes or object, not {value_type!r}"
            )
        self._set_value_type(value_type.__name__)

    @overload
    @classmethod
    def load(
        cls, source: Path | Readable, *, key_type: type[str] = ..., value_type: type[int] = ...
    ) -> "Map[str, int]": ...
    @overload
    @classmethod
    def load(
        cls, source: Path | Readable, *, key_type: type[str] = ..., value_type: type[T]
    ) -> "Map[str, T]": ...
    @overload
    @classmethod
    def load(
        cls, source: Path | Readable, *, key_type: type[bytes], value_type: type[int] = ...
    ) -> "Map[bytes, int]": ...
    @overload
    @classmethod
    def load(
        cls, source: Path | Readable, *, key_type: type[bytes], value_type: type[T]
    ) -> "Map[bytes, T]": ...
    @classmethod
    def load(
        cls, source: Path | Readable, *, key_type: type = str, value_type: type | None = None
    ) -> "Map[Any, Any]":
        """Reads a saved map, or the keys and ids of a saved interner.

        The file tells the type of the values. If `value_type` is another, it raises `FormatError`.
        """
        loaded = cls._loaded(source, key_type)
        loaded._expect_values(value_type, shown_name(source))
        return loaded

    @overload
    @classmethod
    def fromkeys(cls, keys: ManyKeys[str], /, *, key_type: type[str] = ...) -> "Map[str, Any]": ...
    @overload
    @classmethod
    def fromkeys(cls, keys: ManyKeys[bytes], /, *, key_type: type[bytes]) -> "Map[bytes, Any]": ...
    @overload
    @classmethod
    def fromkeys(
        cls,
        keys: ManyKeys[str],
        value: T,
        /,
        *,
        key_type: type[str] = ...,
        value_type: type[T] = ...,
    ) -> "Map[str, T]": ...
    @overload
    @classmethod
    def fromkeys(
        cls, keys: ManyKeys[bytes], value: T, /, *, key_type: type[bytes], value_type: type[T] = ...
    ) -> "Map[bytes, T]": ...
    @classmethod
    def fromkeys(
        cls,
        keys: ManyKeys[Any],
        value: object = None,
        /,
        *,
        key_type: type | None = None,
        value_type: type | None = None,
    ) -> "Map[Any, Any]":
        """A map in which each of `keys` has `value`.

        By default, `value_type` is the type of `value` if a map can have that, or else `object`.
        """
        result = cls()
        result._set_key_type(key_type or result.key_type)
        # A subclass may have chosen a type already.
        if value_type or result.value_type is int:
            result._choose_value_type(value_type or _value_type_for(value))
        result._fill(keys, value)
        return result

    def increment_many(self, keys: ManyKeys[K | None], /, by: V | int = 1) -> None:
        """Adds `by` to the value of each of `keys`, once for each time that it comes.

        A new key starts from zero, and nulls are skipped. The values must be `int` or `float`.
        If a sum overflows, it raises `OverflowError`, and some later keys may have been counted.
        """
        if isinstance(keys, Mapping):
            raise TypeError("the counts of a mapping would be ignored; pass its keys or elements()")
        self._increment(keys, by)

    def update(  # type: ignore[override]
        self, items: Pairs[K, V] = (), /, **named: V
    ) -> None:
        """As `dict.update`, in batches. That is faster than setting each key."""
        if isinstance(items, Mapping):
            self._set_many(items.items())
        elif hasattr(items, "keys"):
            source: Any = items
            self._set_many((key, source[key]) for key in source.keys())  # noqa: SIM118
        else:
            self._set_many(items)
        self._set_many(named.items())

    # The inherited ones take several calls, between which another thread could come.

    @overload
    def pop(self, key: K, /) -> V: ...
    @overload
    def pop(self, key: K, /, default: V) -> V: ...
    @overload
    def pop(self, key: K, /, default: T) -> V | T: ...
    def pop(self, key: K, /, default: object = NO_DEFAULT) -> object:
        """Removes `key`, and returns its value, or else `default`."""
        return self._remove(key) if default is NO_DEFAULT else self._remove(key, default)

    def popitem(self) -> tuple[K, V]:
        """Removes the least key, and returns it with its value."""
        return self._take_first()

    @overload
    def setdefault(self: "Map[K, T | None]", key: K, default: None = None, /) -> T | None: ...
    @overload
    def setdefault(self, key: K, default: V, /) -> V: ...
    def setdefault(self, key: K, default: Any = None, /) -> Any:
        """The value of `key`, which is first set to `default` if it has none."""
        return self._set_default(key, default)

    def __or__(self, other: Mapping[K, V]) -> "Self":
        if not isinstance(other, Mapping):
            return NotImplemented
        result = self.copy()
        result.update(other)
        return result

    def __ror__(self, other: Mapping[K, V]) -> "Map[K, V]":
        if not isinstance(other, Mapping):
            return NotImplemented
        result: Map[K, V] = Map._empty(self.key_type)
        result._choose_value_type(self.value_type)
        result.update(other)
        result.update(self)
        return result

    def __ior__(self, items: Pairs[K, V]) -> "Self":
        self.update(items)
        return self

    def _state(self) -> State:
        if self.value_type is not object:
            return super()._state()
        # The keys and the values must be those of one moment.
        copy: Map[K, V] = Map._empty(self.key_type)
        copy._copy_from(self)
        keys = set_like(self, copy)._file()
        return (keys, self.key_type, vars(self), slots_of(self), list(copy.values()))

    def __setstate__(self, state: State) -> None:
        match state:
            case (file, key_type, attributes, slots, values):
                self._set_key_type(key_type)
                self._choose_value_type(object)
                self._set_many(
                    zip(Set.load(io.BytesIO(file), key_type=key_type), values, strict=True)
                )
                restore(self, attributes, slots)
            case _:
                super().__setstate__(state)


class Interner(_native.InternerBase[K], IdQueries[K], InMemory[K, int]):
    """Keys and their ids, both ways. Ids count from 0 as keys are first seen, and are never reused.

    It is a `Mapping` from keys to ids, in byte order, and its file is that of `lzpdt dict build`.
    """

    __module__ = "lzpdt"

    @overload
    def __init__(
        self: "Interner[str]", keys: ManyKeys[str] = ..., /, *, key_type: type[str] = ...
    ) -> None: ...
    @overload
    def __init__(
        self: "Interner[bytes]", keys: ManyKeys[bytes] = ..., /, *, key_type: type[bytes]
    ) -> None: ...
    def __init__(self, keys: ManyKeys[Any] = (), /, *, key_type: type = str) -> None:
        self._set_key_type(key_type)
        self.update(keys)

    @overload
    @classmethod
    def load(cls, source: Path | Readable, *, key_type: type[str] = ...) -> "Interner[str]": ...
    @overload
    @classmethod
    def load(cls, source: Path | Readable, *, key_type: type[bytes]) -> "Interner[bytes]": ...
    @classmethod
    def load(cls, source: Path | Readable, *, key_type: type = str) -> "Interner[Any]":
        """Reads a saved interner."""
        return cls._loaded(source, key_type)

    def remove(self, key: K, /) -> int:
        """Removes `key`, and returns the id that it had. It raises `KeyError` if it had none."""
        return self._remove(key)
