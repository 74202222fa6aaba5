"""Letting fsspec, and so Dask, open .lzpdt and .Z files by their names."""

import contextlib
from functools import partial
from typing import IO

from ._appending import MAGICS
from ._binary import name_of, position_of
from ._files import DEFAULT_LEVEL, Format, open_writer, read_options, write_options
from ._reading import FileReader


def _is_other_data(file: IO[bytes]) -> bool:
    """joblib and others name zlib data .z, and fsspec does not tell that suffix from .Z."""
    position = position_of(file) if (name_of(file) or "").endswith(".z") else None
    if position is None:
        return False
    start = file.read(len(MAGICS[0]))
    file.seek(position)
    return not start.startswith(MAGICS)


def _open(file: IO[bytes], mode: str = "rb", *, format: Format) -> IO[bytes]:
    """The result owns `file`. fsspec may close only the result, and a remote file is sent then."""
    if mode[0] == "r":
        if _is_other_data(file):
            return file
        return FileReader(file, read_options(file), owns_file=True)
    options = write_options(format, DEFAULT_LEVEL)
    # fsspec adds the text layer, which tells by the position whether to write a byte-order mark.
    return open_writer(file, mode[0], format, options, owns_file=True, counts_earlier_bytes=True)


def register() -> None:
    try:
        from fsspec.compression import register_compression
    except ImportError:
        return
    # fsspec looks suffixes up in lower case. It refuses one that another package has taken.
    formats: tuple[Format, ...] = ("lzpdt", "z")
    for format in formats:
        with contextlib.suppress(ValueError):
            register_compression(format, partial(_open, format=format), format)


def start_with_dask(sizeof: object) -> None:
    """Registers the suffixes in each process that uses Dask.

    A worker may get a task that opens such a file without ever importing this package. The entry
    points of `dask.sizeof` are the only ones that Dask loads everywhere, so this is one of them.
    """
    register()
