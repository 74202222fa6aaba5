"""Paths, binary files and buffers, as the other modules take them."""

import contextlib
import os
import stat
from collections.abc import Iterator
from typing import TYPE_CHECKING, Protocol, TypeAlias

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


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Writable]:
    """A file that takes the place of `path` in one step, once it is complete.

    A failure then loses nothing, and a view of the old file stays valid. A device or a pipe is
    written in place.
    """
    try:
        old_mode = os.stat(path).st_mode
    except FileNotFoundError:
        old_mode = None
    if old_mode is not None and not stat.S_ISREG(old_mode):
        with open(path, "wb") as file:
            yield file
        return

    def create(name: str, flags: int) -> int:
        try:
            return os.open(name, flags, 0o666 if old_mode is None else 0o600)
        except OSError as error:
            raise OSError(error.errno, error.strerror, os.fspath(path)) from None

    target = os.path.realpath(os.fsdecode(path))
    temporary = os.path.join(os.path.dirname(target), f".lzpdt-{os.urandom(8).hex()}")
    try:
        with open(temporary, "xb", opener=create) as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if old_mode is not None:
            os.chmod(temporary, stat.S_IMODE(old_mode))
        os.replace(temporary, target)
    except BaseException:
        with contextlib.suppress(OSError):
            os.unlink(temporary)
        raise
