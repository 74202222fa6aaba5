"""The decoded bytes of a compressed file, as a binary file."""

import io
import operator
from collections.abc import Iterator
from typing import IO, TYPE_CHECKING, cast

from . import _native
from ._binary import Readable, name_of, position_of

if TYPE_CHECKING:
    from typing_extensions import Buffer

# `readinto` copies this much at a time, which is still in the cache when it is copied again.
PIECE_LEN = 128 << 10


class RawReader(io.RawIOBase):
    """What a `FileReader` has in common with any `io.BufferedReader`: it seeks and it closes."""

    mode = "rb"

    def __init__(self, file: Readable, options: _native.ReadOptions, *, owns_file: bool) -> None:
        origin = position_of(file)
        self._owned_file = cast(IO[bytes], file) if owns_file else None
        self._is_seekable = origin is not None
        self.reader = _native.Reader(file, origin, options)
        self.name = name_of(file) or ""

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return self._is_seekable

    def readinto(self, buffer: "Buffer") -> int:
        with _as_room(buffer) as room:
            data = self.reader.read1(min(len(room), PIECE_LEN))
            room[: len(data)] = data
        return len(data)

    def readall(self) -> bytes:
        return self.reader.read(None)

    def tell(self) -> int:
        return self.reader.tell()

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        """As in `gzip`, a step beyond either end stops there."""
        if not self._is_seekable:
            raise io.UnsupportedOperation("the file underneath cannot seek")
        if whence not in (io.SEEK_SET, io.SEEK_CUR, io.SEEK_END):
            raise ValueError(f"invalid whence {whence}")
        if operator.index(offset) < 0 and whence == io.SEEK_SET:
            raise ValueError(f"negative seek position {offset}")
        return self.reader.seek(offset, whence)

    def close(self) -> None:
        if self.closed:
            return
        self.reader.close()
        super().close()
        if self._owned_file is not None:
            self._owned_file.close()


def _as_room(buffer: "Buffer") -> memoryview:
    with memoryview(buffer) as view:
        if view.readonly:
            raise TypeError("readinto needs a buffer that can be written to")
        return view.cast("B") if view.nbytes else memoryview(bytearray())


class FileReader(io.BufferedReader):
    """The buffer is the native reader's, as this class's own loses bytes when a read raises."""

    def __init__(self, file: Readable, options: _native.ReadOptions, *, owns_file: bool) -> None:
        self._raw = RawReader(file, options, owns_file=owns_file)
        self._reader = self._raw.reader
        super().__init__(self._raw, 1)

    def read(self, size: int | None = -1, /) -> bytes:
        return self._reader.read(size)

    def read1(self, size: int = -1, /) -> bytes:
        return self._reader.read1(PIECE_LEN if size < 0 else size)

    def readline(self, size: int | None = -1, /) -> bytes:
        return self._reader.readline(size)

    def readlines(self, hint: int | None = -1, /) -> list[bytes]:
        # One read, so that an exception loses no line.
        lines = self._reader.read_lines(hint) if hint is not None and hint > 0 else self.read()
        return io.BytesIO(lines).readlines()

    def peek(self, size: int = 0, /) -> bytes:
        return self._reader.peek(size)

    def readinto(self, buffer: "Buffer", /) -> int:
        with _as_room(buffer) as room:
            return self._reader.read_into(room)

    def readinto1(self, buffer: "Buffer", /) -> int:
        return self._raw.readinto(buffer)

    def tell(self) -> int:
        return self._reader.tell()

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        return self._raw.seek(offset, whence)

    def rewind(self) -> None:
        self.seek(0)

    def __iter__(self) -> Iterator[bytes]:
        self.tell()
        return self._reader.lines(self)
