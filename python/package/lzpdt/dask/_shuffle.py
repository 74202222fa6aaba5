"""Bringing the pieces of each shard together, in a task of its own."""

import math
from typing import TypeVar

from dask.delayed import Delayed, delayed

T = TypeVar("T")

# Each source needs a task for each shard. Where there are more than so many of both, the pieces go
# through further stages, so that a stage has only about so many tasks for each source or shard.
MOST_SOURCES = 32


def _cut(pieces: list[list[T]], start: int, stop: int) -> list[list[T]]:
    return pieces[start:stop]


def _joined(*sources: list[list[T]]) -> list[list[T]]:
    return [[item for piece in pieces for item in piece] for pieces in zip(*sources, strict=True)]


def shuffle(sources: list[Delayed], shards: int) -> list[Delayed]:
    """Each source has a list of items for each of `shards`. Each result has one shard's items."""
    if shards == 1:
        return [delayed(_joined)(*sources)[0]]
    width = math.ceil(shards / MOST_SOURCES) if len(sources) > MOST_SOURCES else 1
    results = []
    for start in range(0, shards, width):
        stop = min(start + width, shards)
        cuts = [delayed(_cut)(source, start, stop) for source in sources]
        if stop - start > 1:
            groups = range(0, len(cuts), MOST_SOURCES)
            cuts = [delayed(_joined)(*cuts[first : first + MOST_SOURCES]) for first in groups]
        results.extend(shuffle(cuts, stop - start))
    return results
