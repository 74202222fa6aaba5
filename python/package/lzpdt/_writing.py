"""A file that compresses what is written to it."""

import io
import threading
from collections.abc import Callable
from typing import IO, TYPE_CHECKING, cast

from . import _native
from ._binary import Writable, name_of

if TYPE_CHECKING:
    from typing_extensions import Buffer

# A buffer that is not `bytes` is copied this much at a time.
COPIED_LEN = 4 << 20


def write_buffer(write: Callable[[bytes], int], data: "Buffer") -> int:
    if isinstance(data, bytes):
        return write(data)
    with memoryview(data) as view:
        if view.nbytes <= COPIED_LEN or not view.c_contiguous:
            return write(view.tobytes())
        with view.cast("B") as flat:
            starts = range(0, len(flat), COPIED_LEN)
            return sum(write(flat[start : start + COPIED_LEN].tobytes()) for start in starts)


class FileWriter(io.BufferedIOBase):
    """The buffer is the native writer's, as `io.BufferedWriter` repeats an interrupted write."""

    mode = "wb"

    def __init__(self, file: Writable, options: _native.WriteOptions, *, owns_file: bool) -> None:
        self._file = file
        self._owns_file = owns_file
        self._writer: _native.Writer | None = _native.Writer(file, options)
        self._lock = threading.RLock()
        self.name = name_of(file) or ""

    def _writer_if_open(self) -> _native.Writer:
        if self._writer is None:
            raise ValueError("I/O operation on closed file")
        return self._writer

    @property
    def closed(self) -> bool:
        return self._writer is None

    def writable(self) -> bool:
        return True

    def seekable(self) -> bool:
        """As in `gzip`. Otherwise `io.TextIOWrapper` would write UTF-16 without its mark."""
        return True

    def tell(self) -> int:
        with self._lock:
            return self._writer_if_open().position

    def write(self, data: "Buffer", /) -> int:
        with self._lock:
            return write_buffer(self._writer_if_open().write, data)

    def flush(self) -> None:
        """Ends the present block, so that all that was written can be decoded."""
        with self._lock:
            self._writer_if_open().flush()
            self._flush_file()

    def _flush_file(self) -> None:
        if hasattr(self._file, "flush"):
            self._file.flush()

    def close(self) -> None:
        with self._lock:
            if self._writer is None:
                return
            # In a signal handler during a write, this raises while all is still intact.
            self.tell()
            writer, self._writer = self._writer, None
            try:
                writer.finish()
                self._flush_file()
            finally:
                if self._owns_file:
                    cast(IO[bytes], self._file).close()
