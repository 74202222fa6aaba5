"""The decoded bytes of a compressed file, as a raw file for `io.BufferedReader`."""

import io
import operator
import sys
from typing import IO, TYPE_CHECKING, cast

from . import _native
from ._binary import Readable, name_of
from ._errors import FormatError

if TYPE_CHECKING:
    from typing_extensions import Buffer

# So much is still in the cache when it is copied again.
BUFFER_LEN = 128 << 10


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
        self._may_have_blocks = True
        self._streamed_size: int | None = None
        # After a seek that failed, the buffer on top still counts on this position.
        self._owed_position: int | None = None
        self._has_dropped_bytes = False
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

    def _read(self, size: int | None) -> bytes:
        self._check_open()
        if self._has_dropped_bytes:
            raise OSError("an earlier read was interrupted; seek to go on")
        try:
            if self._owed_position is not None:
                self._move_to(self._owed_position)
            return self._reader.read_all() if size is None else self._reader.read(size)
        except FormatError:
            raise
        except BaseException:
            # What this call of the buffer on top had gathered is gone. Damage needs no such note,
            # as the next read meets it again.
            self._has_dropped_bytes = True
            raise

    def readinto(self, buffer: "Buffer") -> int:
        with memoryview(buffer) as view, view.cast("B") as room:
            data = self._read(min(len(room), BUFFER_LEN))
            room[: len(data)] = data
        return len(data)

    def readall(self) -> bytes:
        return self._read(None)

    def tell(self) -> int:
        self._check_open()
        return self._reader.position if self._owed_position is None else self._owed_position

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        """As in `gzip`, a step beyond either end stops there."""
        if not self._is_seekable:
            raise io.UnsupportedOperation("the file underneath cannot seek")
        if whence not in (io.SEEK_SET, io.SEEK_CUR, io.SEEK_END):
            raise ValueError(f"invalid whence {whence}")
        if operator.index(offset) < 0 and whence == io.SEEK_SET:
            raise ValueError(f"negative seek position {offset}")
        self._owed_position = self.tell()
        if whence != io.SEEK_SET:
            offset += self._size() if whence == io.SEEK_END else self._owed_position
        self._move_to(max(offset, 0))
        self._has_dropped_bytes = False
        return self.tell()

    def _move_to(self, target: int) -> None:
        if target != self._reader.position:
            # The start needs no block headers.
            reader = self._reader if target == 0 else self._random_access()
            if isinstance(reader, _native.BlockReader):
                reader.seek(min(target, reader.size))
            else:
                self._decode_to(self._rewind() if target < reader.position else reader, target)
        self._owed_position = None

    def _size(self) -> int:
        reader = self._random_access()
        if isinstance(reader, _native.BlockReader):
            return reader.size
        if self._streamed_size is None:
            self._decode_to(reader, sys.maxsize)
            self._streamed_size = reader.position
        return self._streamed_size

    @staticmethod
    def _decode_to(reader: _native.StreamReader, target: int) -> None:
        while reader.position < target and reader.skip(target - reader.position):
            pass

    def _rewind(self) -> _native.StreamReader:
        self._file.seek(self._origin)
        self._reader = self._new_stream()
        return self._reader

    def _random_access(self) -> _native.StreamReader | _native.BlockReader:
        """A reader by blocks, or else the stream, which is left where it was."""
        if isinstance(self._reader, _native.BlockReader) or not self._may_have_blocks:
            return self._reader
        file, resume_at = self._file, self._file.tell()

        def seek(offset: int, whence: int) -> int:
            file.seek(offset, whence)
            return file.tell()

        try:
            file.seek(self._origin)
            blocks = _native.BlockReader(file.read, seek, self._options)
            blocks.seek(self._reader.position)
            self._reader = blocks
        except FormatError:
            # It is a .Z file, or one that is cut short or damaged and may be sound up to there.
            self._may_have_blocks = False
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
