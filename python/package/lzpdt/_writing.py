"""A file that compresses what is written to it."""

import io
import operator
import sys
from typing import IO, TYPE_CHECKING, cast

from . import _native
from ._binary import Writable, name_of

if TYPE_CHECKING:
    from typing_extensions import Buffer

# The files of open writers. In a reference cycle, the collector would otherwise close a file
# before its writer could finish it.
OWNED_FILES: dict[int, object] = {}


def write_buffer(writer: _native.Writer, data: "Buffer") -> int:
    if isinstance(data, bytes):
        return writer.write(data)
    with memoryview(data) as view:
        if not view.nbytes or not view.c_contiguous:
            return writer.write(view.tobytes())
        try:
            flat = view.cast("B")
        except (TypeError, ValueError):
            return writer.write(view.tobytes())
        with flat:
            return writer.write(flat)


class FileWriter(io.BufferedIOBase):
    """The buffer is the native writer's, as `io.BufferedWriter` repeats an interrupted write."""

    mode = "wb"

    def __init__(
        self, file: Writable, options: _native.WriteOptions, *, owns_file: bool, start: int
    ) -> None:
        """`start` is the position before the first write."""
        self._owned_file = cast(IO[bytes], file) if owns_file else None
        self._writer = _native.Writer(file, options, start)
        self._start = start
        if owns_file:
            OWNED_FILES[id(file)] = file
        self.name = name_of(file) or ""

    @property
    def closed(self) -> bool:
        return self._writer.closed

    def writable(self) -> bool:
        return True

    def seekable(self) -> bool:
        """As in `gzip`, it seeks only forwards."""
        return True

    def tell(self) -> int:
        return self._writer.tell()

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        """Goes forwards by writing zeros."""
        position = self.tell()
        if whence not in (io.SEEK_SET, io.SEEK_CUR, io.SEEK_END):
            raise ValueError(f"invalid whence {whence}")
        target = operator.index(offset) + (0 if whence == io.SEEK_SET else position)
        # A seek to the start is how programs ask whether they may come back later. `zipfile` asks
        # wherever the file is, and writes a stream only if this raises.
        is_probe = target == self._start or sys._getframe(1).f_globals.get("__name__") == "zipfile"
        if target < position or (whence == io.SEEK_SET and is_probe):
            raise io.UnsupportedOperation("a compressed file is written only forwards")
        return self._writer.pad_to(target)

    def write(self, data: "Buffer", /) -> int:
        return write_buffer(self._writer, data)

    def flush(self) -> None:
        """Makes all that was written decodable. What follows can still copy from it."""
        self._writer.flush()

    def close(self) -> None:
        try:
            self._writer.close()
        finally:
            # In a signal handler during a write, closing is refused and all is still intact.
            if self.closed and self._owned_file is not None:
                OWNED_FILES.pop(id(self._owned_file), None)
                self._owned_file.close()

    def __del__(self) -> None:
        # A child that ends must not finish its parent's file.
        if not self._writer.is_inherited:
            super().__del__()
