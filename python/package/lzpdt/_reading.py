"""The decoded bytes of a compressed file, as a raw file for `io.BufferedReader`."""

import io
import operator
import sys
from typing import IO, TYPE_CHECKING, cast

from . import _native
from ._binary import Readable, name_of

if TYPE_CHECKING:
    from typing_extensions import Buffer

# The magic bytes and the flags of a .Z file.
Z_HEADER_LEN = 3


class RawReader(io.RawIOBase):
    """It streams until the first seek, and from then on reads an lzpdt file by its blocks."""

    mode = "rb"

    def __init__(self, file: Readable, options: _native.ReadOptions, *, owns_file: bool) -> None:
        self._file = cast(IO[bytes], file)
        self._owns_file = owns_file
        self._options = options
        self._is_seekable = hasattr(file, "seekable") and self._file.seekable()
        self._origin = self._file.tell() if self._is_seekable else 0
        self._reader: _native.StreamReader | _native.BlockReader = self._new_stream()
        self._z_size: int | None = None
        self.name = name_of(file) or ""

    def _new_stream(self) -> _native.StreamReader:
        # On a pipe, `read` would wait for more than the writer has flushed.
        file = self._file
        read = file.read1 if type(file) is io.BufferedReader else file.read
        return _native.StreamReader(read, self._options)

    def _check_open(self) -> None:
        if self.closed:
            raise ValueError("I/O operation on closed file")

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return self._is_seekable

    def readinto(self, buffer: "Buffer") -> int:
        self._check_open()
        with memoryview(buffer) as view, view.cast("B") as room:
            data = self._reader.read(len(room))
            room[: len(data)] = data
        return len(data)

    def readall(self) -> bytes:
        self._check_open()
        return self._reader.read_all()

    def tell(self) -> int:
        self._check_open()
        return self._reader.position

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        """As in `gzip`, a position beyond the end is the end."""
        if not self._is_seekable:
            raise io.UnsupportedOperation("the file underneath cannot seek")
        target = self._base(whence) + operator.index(offset)
        if target < 0:
            raise ValueError(f"negative seek position {target}")
        if target == self.tell():
            return target
        reader = self._rewind() if target == 0 else self._random_access()
        if isinstance(reader, _native.BlockReader):
            reader.seek(min(target, reader.size))
        else:
            self._decode_to(self._rewind() if target < reader.position else reader, target)
        return self.tell()

    def _base(self, whence: int) -> int:
        if whence == io.SEEK_SET:
            return 0
        if whence == io.SEEK_CUR:
            return self.tell()
        if whence != io.SEEK_END:
            raise ValueError(f"invalid whence {whence}")
        reader = self._random_access()
        if isinstance(reader, _native.BlockReader):
            return reader.size
        if self._z_size is None:
            self._decode_to(reader, sys.maxsize)
            self._z_size = reader.position
        return self._z_size

    @staticmethod
    def _decode_to(reader: _native.StreamReader, target: int) -> None:
        while reader.position < target and reader.skip(target - reader.position):
            pass

    def _rewind(self) -> _native.StreamReader:
        self._file.seek(self._origin)
        self._reader = self._new_stream()
        return self._reader

    def _random_access(self) -> _native.StreamReader | _native.BlockReader:
        """A reader by blocks, or else the stream of a .Z file, which is left where it was."""
        if isinstance(self._reader, _native.BlockReader):
            return self._reader
        file, resume_at = self._file, self._file.tell()

        def seek(offset: int, whence: int) -> int:
            file.seek(offset, whence)
            return file.tell()

        try:
            file.seek(self._origin)
            if not _native.is_z(b"".join(file.read(1) for _ in range(Z_HEADER_LEN))):
                file.seek(self._origin)
                blocks = _native.BlockReader(file.read, seek, self._options)
                blocks.seek(self._reader.position)
                self._reader = blocks
        finally:
            file.seek(resume_at)
        return self._reader

    def close(self) -> None:
        if self.closed:
            return
        try:
            if self._owns_file:
                self._file.close()
        finally:
            super().close()
            # The decoder may hold threads, and hundreds of megabytes.
            vars(self).pop("_reader", None)
