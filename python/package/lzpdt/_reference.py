"""Data that both sides have: an old version of a file, or a dictionary for short records."""

import operator
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, final

from . import _native
from ._binary import as_bytes
from ._columns import ManyKeys

if TYPE_CHECKING:
    from typing_extensions import Buffer

DEFAULT_SIZE = 110 << 10


@final
class Reference:
    """What `compress`, `decompress` and `open` take as `reference`.

    It builds its indexes when it first needs them, so make one and use it for all records and in
    all threads. `bytes(reference)` is what the other side needs.
    """

    # A pickle then names the class by its public name, which stays.
    __module__ = "lzpdt"
    __slots__ = ("_inner",)

    def __init__(self, data: "Buffer", /) -> None:
        """Any bytes, of up to 2 GiB, as for the command's `--patch-from`."""
        self._inner = _native.Reference(as_bytes(data), may_be_trained=False)

    @classmethod
    def _around(cls, native: _native.Reference) -> "Reference":
        reference = cls.__new__(cls)
        reference._inner = native
        return reference

    @classmethod
    def from_dictionary(cls, data: "Buffer", /) -> "Reference":
        """The bytes of a trained dictionary, or else any, as for the command's `-D`."""
        return cls._around(_native.Reference(as_bytes(data), may_be_trained=True))

    @classmethod
    def train(
        cls, samples: ManyKeys[bytes | bytearray | memoryview], size: int = DEFAULT_SIZE
    ) -> "Reference":
        """A dictionary of at most `size` bytes, for records like `samples`.

        The samples should have some hundred times as many bytes.
        """
        size = min(max(operator.index(size), 0), sys.maxsize)
        return cls._around(_native.Reference.train(samples, size))

    @property
    def checksum(self) -> int:
        """What compressed data names it by."""
        return self._inner.checksum

    @property
    def is_trained(self) -> bool:
        return self._inner.is_trained

    def __bytes__(self) -> bytes:
        return self._inner.to_bytes()

    def __reduce__(self) -> tuple[Callable[[bytes], "Reference"], tuple[bytes]]:
        return Reference.from_dictionary if self.is_trained else Reference, (bytes(self),)

    def __repr__(self) -> str:
        return f"<lzpdt.Reference {self.checksum:08x}>"


def native_of(reference: Reference) -> _native.Reference:
    if not isinstance(reference, Reference):
        raise TypeError(f"reference must be an lzpdt.Reference, not {type(reference).__name__}")
    return reference._inner
