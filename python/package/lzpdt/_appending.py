"""Checking that a file can take another frame."""

import contextlib
import io
import os
import stat
from collections.abc import Iterator
from typing import IO, cast

from . import _native
from ._binary import PATH_TYPES, Path, Writable, name_of, position_of, shown_name
from ._errors import FormatError, TruncatedError

# What an lzpdt file and a .Z file begin with.
MAGICS = (b"\x8cPDT", b"\x1f\x9d")


@contextlib.contextmanager
def _contents_of(target: Path | Writable) -> Iterator[IO[bytes] | None]:
    """What `target` holds so far, from its start, if that can be read."""
    file = cast(IO[bytes], target)
    is_path = isinstance(target, PATH_TYPES)
    with contextlib.ExitStack() as stack:
        contents = None
        with contextlib.suppress(AttributeError, OSError):
            if not is_path and (position := position_of(file)) and file.readable():
                stack.callback(file.seek, position)
                file.seek(0)
                contents = file
            elif (name := name_of(target)) and stat.S_ISREG((status := os.stat(name)).st_mode):
                if not is_path:
                    file.flush()
                if is_path or os.path.samestat(status, os.fstat(file.fileno())):
                    contents = stack.enter_context(open(name, "rb"))
        yield contents


def decoded_len_before_appending(target: Path | Writable) -> int:
    """It raises if a frame at the end of `target` could not be read."""
    with _contents_of(target) as contents:
        start = contents.read(len(MAGICS[0])) if contents else b""
        # A caller who has opened the file may keep frames behind a header of its own.
        is_ours = (
            isinstance(target, PATH_TYPES)
            or start.startswith(MAGICS)
            or MAGICS[0].startswith(start)
        )
        if not contents or not start or not is_ours:
            return 0
        if start.startswith(MAGICS[1]):
            raise FormatError(f"{shown_name(target) or 'the file'}: .Z data cannot be appended to")
        contents.seek(0, io.SEEK_SET)
        options = _native.ReadOptions(1, None, None, shown_name(target))
        try:
            return _native.decoded_len(contents, options)
        except TruncatedError as error:
            cure = "`lzpdt -dc OLD | lzpdt > NEW` saves what it has"
            raise TruncatedError(f"{error}, so it cannot be appended to; {cure}") from None
        except FormatError as error:
            raise FormatError(f"{error}; it cannot be appended to") from None
