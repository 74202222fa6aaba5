"""Reading the block headers of a remote file once, and not once for each of its parts.

A reader needs all headers before it can seek, and each costs a request to the store.
"""

import contextlib
from collections.abc import Iterator
from typing import IO, TypeAlias

from fsspec.core import OpenFile

# The bytes that were read at each position.
Headers: TypeAlias = dict[int, bytes]

# By default, fsspec would fetch megabytes around each header, and so the whole file.
HEADER_READ_AHEAD = 4096
# Every part carries the headers. A file that was flushed at each line has too many.
MOST_HEADERS = 1 << 16


class FileWithHeaders:
    """A binary file that answers from `headers` where it can."""

    def __init__(self, file: IO[bytes], name: str, headers: Headers) -> None:
        self.name = name
        self._file, self._headers = file, headers
        self._is_recording = False
        self.seek, self.tell, self.seekable = file.seek, file.tell, file.seekable

    @contextlib.contextmanager
    def recording(self) -> Iterator[Headers]:
        self._is_recording = True
        yield self._headers
        self._is_recording = False

    def read(self, size: int, /) -> bytes:
        position = self._file.tell()
        if data := self._headers.get(position, b"")[:size]:
            self._file.seek(position + len(data))
            return data
        data = self._file.read(size)
        if self._is_recording and len(self._headers) < MOST_HEADERS:
            self._headers[position] = data[:HEADER_READ_AHEAD]
        return data


@contextlib.contextmanager
def open_sparingly(
    file: OpenFile, headers: Headers, read_ahead: int = HEADER_READ_AHEAD
) -> Iterator[FileWithHeaders]:
    with file.fs.open(file.path, "rb", block_size=read_ahead) as raw:
        yield FileWithHeaders(raw, file.path, headers)
