"""Saved dictionaries that answer from a memory map of their file."""

import copy
import copyreg
import errno
import operator
import os
import stat
from collections.abc import Iterable
from typing import TYPE_CHECKING, TypeAlias, overload

from ._binary import Path, printable
from ._dictionaries import Set, set_like
from ._queries import Dictionary, IdQueries, ItemQueries, K, KeyQueries
from ._state import Attributes, restore, slots_of

if TYPE_CHECKING:
    from typing_extensions import Self

# The path, the type of the keys, and the attributes and the slots of a subclass.
State: TypeAlias = tuple[str, type, Attributes, Attributes]


class View(Dictionary[K]):
    def _map_file(self, path: Path, key_type: type) -> None:
        self._set_key_type(key_type)
        name = os.fsdecode(path)
        # Opening a pipe would wait for its writer.
        if not stat.S_ISREG(os.stat(name).st_mode):
            raise OSError(errno.ENODEV, "only a regular file can be viewed", name)
        # Python's own error for a file that cannot be opened has its name.
        with open(name, "rb"):
            self._open(self._KIND, name, printable(name))
        self._path = os.path.abspath(name)

    def rank(self, key: K, /) -> int:
        """The number of keys before `key`. It raises `KeyError` if that is not there."""
        return self._rank(key)

    def _pair_at(self, rank: int) -> tuple[K, int]:
        rank, length = operator.index(rank), len(self)
        pair = self._select(rank % length) if -length <= rank < length else None
        if pair is None:
            raise IndexError(f"no key has the rank {rank}")
        return pair

    def close(self) -> None:
        """Unmaps the file. Any query then raises `ValueError`."""
        self._close()

    def __enter__(self) -> "Self":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __deepcopy__(self, memo: dict[int, object]) -> "Self":
        """As any copy, it shares the memory map. The path may name another file by now."""
        twin = memo[id(self)] = self.__copy__()
        restore(twin, *copy.deepcopy((vars(self), slots_of(self)), memo))
        return twin

    def __reduce__(self) -> tuple[object, tuple[type], State]:
        """A pickle has the path and no keys, and its reader opens that path again."""
        attributes = {name: value for name, value in vars(self).items() if name != "_path"}
        state = (self._path, self.key_type, attributes, slots_of(self))
        return copyreg.__newobj__, (type(self),), state  # type: ignore[attr-defined]

    def __setstate__(self, state: State) -> None:
        path, key_type, attributes, slots = state
        self._map_file(path, key_type)
        restore(self, attributes, slots)

    def __repr__(self) -> str:
        option = ", key_type=bytes" if self._has_bytes_keys else ""
        return f"{type(self).__name__}({self._path!r}{option})"


class SetView(View[K], KeyQueries[K]):
    """The keys of a saved set, map or interner, as a read-only `Set`."""

    __module__ = "lzpdt"

    @overload
    def __init__(self: "SetView[str]", path: Path, /, *, key_type: type[str] = ...) -> None: ...
    @overload
    def __init__(self: "SetView[bytes]", path: Path, /, *, key_type: type[bytes]) -> None: ...
    def __init__(self, path: Path, /, *, key_type: type = str) -> None:
        self._map_file(path, key_type)

    def select(self, rank: int, /) -> K:
        """The key that has `rank`. As in a list, a negative one counts from the end."""
        return self._pair_at(rank)[0]

    def _from_iterable(self, keys: Iterable[K]) -> Set[K]:  # type: ignore[override]
        return set_like(self, keys)


class ItemView(View[K], ItemQueries[K]):
    def select(self, rank: int, /) -> tuple[K, int]:
        """The key that has `rank`, and its value. A negative rank counts from the end."""
        return self._pair_at(rank)


class MapView(ItemView[K]):
    """A saved map, or the keys and ids of a saved interner, as a read-only `Map`."""

    __module__ = "lzpdt"

    @overload
    def __init__(self: "MapView[str]", path: Path, /, *, key_type: type[str] = ...) -> None: ...
    @overload
    def __init__(self: "MapView[bytes]", path: Path, /, *, key_type: type[bytes]) -> None: ...
    def __init__(self, path: Path, /, *, key_type: type = str) -> None:
        self._map_file(path, key_type)


class InternerView(ItemView[K], IdQueries[K]):
    """A saved interner, as a read-only `Interner`."""

    __module__ = "lzpdt"

    @overload
    def __init__(
        self: "InternerView[str]", path: Path, /, *, key_type: type[str] = ...
    ) -> None: ...
    @overload
    def __init__(self: "InternerView[bytes]", path: Path, /, *, key_type: type[bytes]) -> None: ...
    def __init__(self, path: Path, /, *, key_type: type = str) -> None:
        self._map_file(path, key_type)
