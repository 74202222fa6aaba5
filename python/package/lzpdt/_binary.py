"""Paths, binary files and buffers, as the other modules take them."""

import io
import os
import stat
from typing import IO, TYPE_CHECKING, Protocol, TypeAlias, cast

if TYPE_CHECKING:
    from typing_extensions import Buffer

Path: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes]
PATH_TYPES = (str, bytes, os.PathLike)


class Readable(Protocol):
    def read(self, size: int, /) -> bytes: ...


class Writable(Protocol):
    def write(self, data: bytes, /) -> object: ...


def as_bytes(data: "Buffer") -> bytes:
    """Any other buffer is copied, as another thread could change it while the GIL is released."""
    return data if isinstance(data, bytes) else memoryview(data).tobytes()


def name_of(file: object) -> str | None:
    """The path of `file`, or of an open file if it tells one."""
    for name in (file, getattr(file, "name", None), getattr(file, "path", None)):
        if isinstance(name, PATH_TYPES):
            return os.fsdecode(name)
    return None


def printable(name: str) -> str:
    return name.encode(errors="backslashreplace").decode()


def shown_name(file: object) -> str | None:
    """What a message calls `file`."""
    name = name_of(file)
    return name and printable(name)


def require(file: object, method: str) -> None:
    if not hasattr(file, method):
        raise TypeError(f"expected a path or a file with {method}(), not {type(file).__name__}")


def may_take_nothing(file: object) -> bool:
    """Whether `file` has taken nothing if its `write` returns `None`. Most such have taken all."""
    if isinstance(file, io.RawIOBase):
        return True
    try:
        number = cast(IO[bytes], file).fileno()
        # A socket with a timeout is non-blocking too, and its `sendall` returns `None`.
        return not os.get_blocking(number) and not stat.S_ISSOCK(os.fstat(number).st_mode)
    except (AttributeError, NotImplementedError, OSError, TypeError, ValueError):
        return False


def position_of(file: object) -> int | None:
    """Where `file` is, if it can seek. A member of a streamed tar raises when it is asked."""
    stream = cast(IO[bytes], file)
    try:
        return stream.tell() if stream.seekable() else None
    except (AttributeError, NotImplementedError, OSError):
        return None
