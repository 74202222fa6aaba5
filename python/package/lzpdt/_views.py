"""Saved dictionaries that answer from a memory map of their file, or from a buffer."""

import copy
import copyreg
import errno
import operator
import os
import stat
from typing import TYPE_CHECKING, TypeAlias, overload

from ._binary import PATH_TYPES, Path, as_bytes, printable
from ._mappings import IdQueries, ItemQueries
from ._queries import Dictionary, K, T, V
from ._sets import KeyQueries
from ._state import Attributes, restore, slots_of

if TYPE_CHECKING:
    from typing_extensions import Buffer, Self

Source: TypeAlias = "Path | Buffer"
# The path or the bytes, the type of the keys, and the attributes and the slots of a subclass.
State: TypeAlias = tuple[str | bytes, type, Attributes, Attributes]


class View(Dictionary[K, V]):
    # The absolute path of its file, or the bytes of its buffer.
    _path: str | bytes

    def _open_source(self, source: Source, key_type: type) -> None:
        self._set_key_type(key_type)
        # Every dictionary file has a zero byte, and no path has one.
        if isinstance(source, PATH_TYPES) and not (isinstance(source, bytes) and 0 in source):
            self._map_file(os.fsdecode(source))
        else:
            self._path = as_bytes(source)
            self._open_bytes(self._KIND, self._path)

    def _map_file(self, name: str) -> None:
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

    def _pair_at(self, rank: int) -> tuple[K, V]:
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
        """A pickle has the path and no keys, and its reader opens that path again.

        For a view of a buffer, it has the bytes.
        """
        attributes = {name: value for name, value in vars(self).items() if name != "_path"}
        state = (self._path, self.key_type, attributes, slots_of(self))
        return copyreg.__newobj__, (type(self),), state  # type: ignore[attr-defined]

    def __setstate__(self, state: State) -> None:
        path, key_type, attributes, slots = state
        self._open_source(path, key_type)
        restore(self, attributes, slots)

    def __repr__(self) -> str:
        option = ", key_type=bytes" if self._has_bytes_keys else ""
        source = repr(self._path) if isinstance(self._path, str) else f"<{len(self._path):,} bytes>"
        return f"{type(self).__name__}({source}{option})"


class SetView(View[K, int], KeyQueries[K]):
    """The keys of a saved set, map or interner, as a read-only `Set`."""

    __module__ = "lzpdt"

    @overload
    def __init__(self: "SetView[str]", path: Source, /, *, key_type: type[str] = ...) -> None: ...
    @overload
    def __init__(self: "SetView[bytes]", path: Source, /, *, key_type: type[bytes]) -> None: ...
    def __init__(self, path: Source, /, *, key_type: type = str) -> None:
        self._open_source(path, key_type)

    def select(self, rank: int, /) -> K:
        """The key that has `rank`. As in a list, a negative one counts from the end."""
        return self._pair_at(rank)[0]


class ItemView(View[K, V], ItemQueries[K, V]):
    def select(self, rank: int, /) -> tuple[K, V]:
        """The key that has `rank`, and its value. A negative rank counts from the end."""
        return self._pair_at(rank)


class MapView(ItemView[K, V]):
    """A saved map, or the keys and ids of a saved interner, as a read-only `Map`."""

    __module__ = "lzpdt"

    @overload
    def __init__(
        self: "MapView[str, int]",
        path: Source,
        /,
        *,
        key_type: type[str] = ...,
        value_type: type[int] = ...,
    ) -> None: ...
    @overload
    def __init__(
        self: "MapView[str, T]", path: Source, /, *, key_type: type[str] = ..., value_type: type[T]
    ) -> None: ...
    @overload
    def __init__(
        self: "MapView[bytes, int]",
        path: Source,
        /,
        *,
        key_type: type[bytes],
        value_type: type[int] = ...,
    ) -> None: ...
    @overload
    def __init__(
        self: "MapView[bytes, T]", path: Source, /, *, key_type: type[bytes], value_type: type[T]
    ) -> None: ...
    def __init__(
        self, path: Source, /, *, key_type: type = str, value_type: type | None = None
    ) -> None:
        self._open_source(path, key_type)
        self._expect_values(
            value_type, printable(self._path) if isinstance(self._path, str) else None
        )


class InternerView(ItemView[K, int], IdQueries[K]):
    """A saved interner, as a read-only `Interner`."""

    __module__ = "lzpdt"

    @overload
    def __init__(
        self: "InternerView[str]", path: Source, /, *, key_type: type[str] = ...
    ) -> None: ...
    @overload
    def __init__(
        self: "InternerView[bytes]", path: Source, /, *, key_type: type[bytes]
    ) -> None: ...
    def __init__(self, path: Source, /, *, key_type: type = str) -> None:
        self._open_source(path, key_type)
