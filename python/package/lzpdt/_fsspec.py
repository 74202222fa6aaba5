"""Letting fsspec, and so Dask, open .lzpdt and .Z files by their names."""

import contextlib
from functools import partial

from ._files import open


def register() -> None:
    try:
        from fsspec.compression import register_compression
    except ImportError:
        return
    # fsspec looks suffixes up in lower case. It refuses one that another package has taken.
    for format_name in ("lzpdt", "z"):
        with contextlib.suppress(ValueError):
            register_compression(format_name, partial(open, format=format_name), format_name)


def start_with_dask(sizeof: object) -> None:
    """Registers the suffixes in each process that uses Dask.

    A worker may get a task that opens such a file without ever importing this package. The entry
    points of `dask.sizeof` are the only ones that Dask loads everywhere, so this is one of them.
    """
    register()
