"""The lines of compressed files as a bag."""

import codecs
import io
from typing import cast

import dask.bag

from ._parts import DEFAULT_BLOCKSIZE, Options, Part, Patterns, parts_of


def _lines(parts: list[Part], encoding: str, errors: str) -> list[str]:
    """A generator would not do, as several tasks may read one partition."""
    (part,) = parts
    # Only the start of a file has a byte-order mark.
    is_after_mark = part.span and part.span.start > 0 and encoding == "utf-8-sig"
    with part.open() as file:
        return list(io.TextIOWrapper(file, "utf-8" if is_after_mark else encoding, errors))


def _can_split(encoding: str) -> bool:
    """Whether a byte 10 always ends a line, and the next line needs nothing from before it."""
    is_stateful = encoding.startswith(("iso2022", "hz", "utf-7"))
    return encoding == "utf-8-sig" or ("\n".encode(encoding) == b"\n" and not is_stateful)


def read_text(
    path: Patterns,
    blocksize: int | str | None = DEFAULT_BLOCKSIZE,
    *,
    encoding: str = "utf-8",
    errors: str = "strict",
    storage_options: Options = None,
) -> dask.bag.Bag:
    """A bag of the lines of some files, in order, as `dask.bag.read_text` gives them.

    `path` is a name or a pattern, or a list of those. An .lzpdt file is split at its blocks, into
    partitions of at least `blocksize` decoded bytes. Each line is in exactly one of them. Any
    other file is one partition, and so is each frame that was written with a `window`.
    """
    encoding = codecs.lookup(encoding).name
    parts = parts_of(path, blocksize if _can_split(encoding) else None, storage_options)
    bag = dask.bag.from_sequence(parts, partition_size=1)
    return cast(dask.bag.Bag, bag.map_partitions(_lines, encoding, errors))
