"""What the dictionaries that take new keys have in common."""

import copyreg
import io
from typing import TYPE_CHECKING, Any, TypeAlias

from ._binary import PATH_TYPES, Path, Readable, Writable, require, shown_name
from ._queries import Dictionary, K, V
from ._saving import save
from ._state import Attributes, restore, slots_of

if TYPE_CHECKING:
    from typing_extensions import Self

# A dictionary file, the type of the keys, the attributes of a subclass, and its slots if any. For
# a map of objects, the file has only the keys, and a list of the values comes fifth.
State: TypeAlias = tuple[Any, ...]


class InMemory(Dictionary[K, V]):
    def save(self, target: Path | Writable) -> None:
        """Writes a dictionary file.

        A path is replaced in one step, once the file is complete. It keeps its owner, its mode,
        its access control list and its extended attributes.
        """
        save(target, self._save, self._save_to)

    @classmethod
    def _loaded(cls, source: Path | Readable, key_type: type) -> "Self":
        if isinstance(source, PATH_TYPES):
            with open(source, "rb") as file:
                return cls._loaded(file, key_type)
        require(source, "read")
        loaded = cls._empty(key_type)
        loaded._load(cls._KIND, source, shown_name(source))
        return loaded

    def _take_first(self) -> tuple[K, V]:
        first = self._pop_first()
        if first is None:
            raise KeyError(f"the {self._KIND} is empty")
        return first

    def clear(self) -> None:
        """Removes all keys, and frees their memory."""
        self._clear()

    def remove_prefix(self, prefix: K, /) -> int:
        """Removes the keys that begin with `prefix`, and returns how many there were."""
        return self._remove_prefix(prefix)

    def copy(self) -> "Self":
        return Dictionary.__copy__(self)

    def __copy__(self) -> "Self":
        return self.copy()

    def __sizeof__(self) -> int:
        return super().__sizeof__() + self._heap_bytes()

    def _file(self) -> bytes:
        file = io.BytesIO()
        self.save(file)
        return file.getvalue()

    def _state(self) -> State:
        slots: Attributes = slots_of(self)
        return (self._file(), self.key_type, vars(self), *([slots] if slots else []))

    def __reduce__(self) -> tuple[object, tuple[type], State]:
        return copyreg.__newobj__, (type(self),), self._state()  # type: ignore[attr-defined]

    def __setstate__(self, state: State) -> None:
        self._set_key_type(state[1])
        self._load(self._KIND, io.BytesIO(state[0]), None)
        restore(self, *state[2:])
