"""The dictionaries that take new keys."""

import copyreg
import io
import os
import warnings
from collections.abc import Iterable, Mapping, MutableMapping, MutableSet
from collections.abc import Set as AbstractSet
from typing import TYPE_CHECKING, Any, TypeAlias, overload

from . import _native
from ._binary import PATH_TYPES, Path, Readable, Writable, require, shown_name
from ._queries import Dictionary, IdQueries, ItemQueries, K, KeyQueries, T, is_larger_set
from ._state import Attributes, restore, slots_of

if TYPE_CHECKING:
    from typing_extensions import Self

NO_DEFAULT = object()

# A dictionary file, the type of the keys, the attributes of a subclass, and its slots if any.
State: TypeAlias = tuple[bytes, type, Attributes] | tuple[bytes, type, Attributes, Attributes]


class InMemory(Dictionary[K]):
    def save(self, target: Path | Writable) -> None:
        """Writes a dictionary file.

        A path is replaced in one step, once the file is complete. It keeps its owner, its mode,
        its access control list and its extended attributes.
        """
        if not isinstance(target, PATH_TYPES):
            require(target, "write")
            self._save(target)
        elif os.path.exists(target) and not os.path.isfile(target):
            # Python's own calls can be interrupted while they wait for a pipe.
            with open(target, "wb") as file:
                self._save(file)
        elif reason := self._save_to(os.fsdecode(target)):
            message = f"{shown_name(target)}: cannot set its mode or attributes: {reason}"
            warnings.warn(message, stacklevel=2)

    @classmethod
    def _loaded(cls, source: Path | Readable, key_type: type) -> "Self":
        if isinstance(source, PATH_TYPES):
            with open(source, "rb") as file:
                return cls._loaded(file, key_type)
        require(source, "read")
        loaded = cls._empty(key_type)
        loaded._load(cls._KIND, source, shown_name(source))
        return loaded

    def _take_first(self) -> tuple[K, int]:
        first = self._pop_first()
        if first is None:
            raise KeyError(f"the {self._KIND} is empty")
        return first

    def clear(self) -> None:
        """Removes all keys, and frees their memory."""
        self._clear()

    def copy(self) -> "Self":
        return Dictionary.__copy__(self)

    def __copy__(self) -> "Self":
        return self.copy()

    def __sizeof__(self) -> int:
        return super().__sizeof__() + self._heap_bytes()

    def __reduce__(self) -> tuple[object, tuple[type], State]:
        file = io.BytesIO()
        self.save(file)
        state: State = (file.getvalue(), self.key_type, vars(self))
        if slots := slots_of(self):
            state = (*state[:3], slots)
        return copyreg.__newobj__, (type(self),), state  # type: ignore[attr-defined]

    def __setstate__(self, state: State) -> None:
        self._set_key_type(state[1])
        self._load(self._KIND, io.BytesIO(state[0]), None)
        restore(self, *state[2:])


class Set(_native.SetBase[K], KeyQueries[K], InMemory[K], MutableSet[K]):
    """A set of `str`, or of `bytes`, in a few bytes a key. It iterates in byte order."""

    __module__ = "lzpdt"

    @overload
    def __init__(
        self: "Set[str]", keys: Iterable[str] = ..., /, *, key_type: type[str] = ...
    ) -> None: ...
    @overload
    def __init__(
        self: "Set[bytes]", keys: Iterable[bytes] = ..., /, *, key_type: type[bytes]
    ) -> None: ...
    def __init__(self, keys: Iterable[Any] = (), /, *, key_type: type = str) -> None:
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

    def update(self, *iterables: Iterable[K]) -> None:
        """Adds the keys of each iterable, in batches. That is faster than `add`."""
        for keys in iterables:
            self._add_many(keys)

    def discard(self, value: K) -> None:
        """Removes a key, if it is there."""
        self._remove(value)

    # The inherited ones take several calls, between which another thread could come.

    def remove(self, value: K) -> None:
        """Removes a key. It raises `KeyError` if that is not there."""
        self._remove_present(value)

    def pop(self) -> K:
        """Removes the least key, and returns it."""
        return self._take_first()[0]

    def __ior__(self, keys: AbstractSet[K]) -> "Self":  # type: ignore[override, misc]
        self._add_many(keys)
        return self

    def __isub__(self, keys: AbstractSet[Any]) -> "Self":
        return super().__isub__(self & keys if is_larger_set(keys, self) else keys)

    def _from_iterable(self, keys: Iterable[K]) -> "Set[K]":  # type: ignore[override]
        return set_like(self, keys)


def set_like(model: Dictionary[K], keys: Iterable[K]) -> Set[K]:
    """What the operators of a set return."""
    result: Set[K] = Set._empty(model.key_type)
    result.update(keys)
    return result


class Map(_native.MapBase[K], ItemQueries[K], InMemory[K], MutableMapping[K, int]):
    """A map from `str`, or from `bytes`, to signed 64-bit integers. It iterates in byte order."""

    __module__ = "lzpdt"

    @overload
    def __init__(
        self: "Map[str]",
        items: Mapping[str, int] | Iterable[tuple[str, int]] = ...,
        /,
        *,
        key_type: type[str] = ...,
    ) -> None: ...
    @overload
    def __init__(
        self: "Map[bytes]",
        items: Mapping[bytes, int] | Iterable[tuple[bytes, int]] = ...,
        /,
        *,
        key_type: type[bytes],
    ) -> None: ...
    def __init__(
        self, items: Mapping[Any, int] | Iterable[tuple[Any, int]] = (), /, *, key_type: type = str
    ) -> None:
        self._set_key_type(key_type)
        self.update(items)

    @overload
    @classmethod
    def load(cls, source: Path | Readable, *, key_type: type[str] = ...) -> "Map[str]": ...
    @overload
    @classmethod
    def load(cls, source: Path | Readable, *, key_type: type[bytes]) -> "Map[bytes]": ...
    @classmethod
    def load(cls, source: Path | Readable, *, key_type: type = str) -> "Map[Any]":
        """Reads a saved map, or the keys and ids of a saved interner."""
        return cls._loaded(source, key_type)

    def update(  # type: ignore[override]
        self, items: Mapping[K, int] | Iterable[tuple[K, int]] = (), /, **named: int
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
    def pop(self, key: K, /) -> int: ...
    @overload
    def pop(self, key: K, /, default: int) -> int: ...
    @overload
    def pop(self, key: K, /, default: T) -> int | T: ...
    def pop(self, key: K, /, default: object = NO_DEFAULT) -> object:
        """Removes `key`, and returns its value, or else `default`."""
        if default is NO_DEFAULT:
            return self._remove_present(key)
        value = self._remove(key)
        return default if value is None else value

    def popitem(self) -> tuple[K, int]:
        """Removes the least key, and returns it with its value."""
        return self._take_first()

    def setdefault(self, key: K, default: int, /) -> int:
        """The value of `key`, which is first set to `default` if it has none."""
        return self._set_default(key, default)


class Interner(_native.InternerBase[K], IdQueries[K], InMemory[K]):
    """Keys and their ids, both ways. Ids count from 0 as keys are first seen, and are never reused.

    It is a `Mapping` from keys to ids, in byte order, and its file is that of `lzpdt dict build`.
    """

    __module__ = "lzpdt"

    @overload
    def __init__(
        self: "Interner[str]", keys: Iterable[str] = ..., /, *, key_type: type[str] = ...
    ) -> None: ...
    @overload
    def __init__(
        self: "Interner[bytes]", keys: Iterable[bytes] = ..., /, *, key_type: type[bytes]
    ) -> None: ...
    def __init__(self, keys: Iterable[Any] = (), /, *, key_type: type = str) -> None:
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
        return self._remove_present(key)
