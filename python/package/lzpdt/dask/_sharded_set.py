"""The distinct lines of many files, as a folder of saved sets."""

import io
import json
import operator
import os
import zlib
from collections.abc import Iterator
from typing import TYPE_CHECKING, cast

import dask.bag
import fsspec
from dask.delayed import Delayed, delayed
from fsspec.implementations.local import LocalFileSystem

from .._sets import Set
from .._views import SetView
from ._parts import DEFAULT_BLOCKSIZE, UTF_16_MARKS, Options, Part, Pattern, Patterns, parts_of
from ._shuffle import shuffle

if TYPE_CHECKING:
    from typing_extensions import Self

# Lines are dealt to the shards about this many characters at a time.
BATCH_CHARACTERS = 4 << 20
# Bytes that are not UTF-8 are kept as they are.
ERRORS = "surrogateescape"
# It is written last, and so shows that the folder is complete.
MANIFEST = "manifest.json"
HASH = "crc32"


def _batches_of_lines(part: Part) -> Iterator[list[str]]:
    """The lines of UTF-8, or of UTF-16 with its mark, without their ends and the empty ones."""
    with part.open() as decoded:
        binary = io.BufferedReader(cast(io.RawIOBase, decoded))
        is_utf_16 = part.span is None and binary.peek().startswith(UTF_16_MARKS)
        text = io.TextIOWrapper(binary, "utf-16" if is_utf_16 else "utf-8", ERRORS)
        while batch := text.read(BATCH_CHARACTERS) + text.readline():
            if "\0" in batch:
                name = part.file.path
                raise ValueError(f"{name}: has a NUL; it is binary, or UTF-16 without a mark")
            # Files that were joined can have a byte-order mark before any line.
            lines = ("\n" + batch).replace("\n\ufeff", "\n").split("\n")
            yield list(filter(None, lines))


def _deal(part: Part, shards: int) -> list[list[Set[str]]]:
    """The lines of `part` for each shard. Its repeats go here, and never cross the network."""
    sets = [Set() for _ in range(shards)]
    for lines in _batches_of_lines(part):
        dealt: list[list[str]] = [[] for _ in range(shards)]
        for line in lines:
            # Python's own `hash` of a string differs from one process to the next.
            dealt[zlib.crc32(line.encode("utf-8", ERRORS)) % shards].append(line)
        for keys, new_keys in zip(sets, dealt, strict=True):
            keys.update(new_keys)
    return [[keys] if keys else [] for keys in sets]


def _lines_by_shard(files: Patterns, shards: int, options: Options) -> list[Delayed]:
    parts = parts_of(files, DEFAULT_BLOCKSIZE, options)
    return shuffle(
        [delayed(_deal)(delayed(part, traverse=False), shards) for part in parts], shards
    )


def _path_of(folder: str, shard: int) -> str:
    return f"{folder}/{shard:05}.dict"


def _save(filesystem: fsspec.AbstractFileSystem, path: str, pieces: list[Set[str]]) -> int:
    keys = Set().union(*pieces)
    with filesystem.open(path, "wb") as file:
        keys.save(file)
    return len(keys)


def _search(
    filesystem: fsspec.AbstractFileSystem, path: str, pieces: list[Set[str]]
) -> list[tuple[str, bool]]:
    keys = list(Set().union(*pieces))
    if not keys:
        return []
    is_local = isinstance(filesystem, LocalFileSystem)
    with SetView(path if is_local else filesystem.cat_file(path)) as shard:
        return list(zip(keys, shard.contains_many(keys), strict=True))


class ShardedSet:
    """A set of lines that lies in a folder, as one saved `Set` for each shard.

    The CRC-32 of a line chooses its shard. Lines end in LF, CRLF or CR, and empty ones are skipped.
    They are UTF-8, whose stray bytes are kept, or UTF-16 with its mark. A NUL is an error.
    """

    __module__ = "lzpdt.dask"

    def __init__(self, folder: Pattern, *, storage_options: Options = None) -> None:
        """Opens a folder that `build` has completed."""
        self._filesystem, self._folder = fsspec.url_to_fs(
            os.fspath(folder), **(storage_options or {})
        )
        self._options = storage_options
        manifest = json.loads(self._filesystem.cat_file(f"{self._folder}/{MANIFEST}"))
        if manifest["hash"] != HASH:
            raise ValueError(f"{folder}: its shards are by {manifest['hash']}, not by {HASH}")
        self._shards: int = manifest["shards"]
        self._len: int = manifest["keys"]

    @classmethod
    def build(
        cls, folder: Pattern, files: Patterns, *, shards: int = 16, storage_options: Options = None
    ) -> "Self":
        """Saves the distinct lines of `files`, which are names or patterns, in a new `folder`.

        A worker must hold the distinct lines of one partition of a file, and those of a few shards.
        """
        if operator.index(shards) < 1:
            raise ValueError(f"shards must be at least 1, not {shards}")
        lines = _lines_by_shard(files, shards, storage_options)
        filesystem, path = fsspec.url_to_fs(os.fspath(folder), **(storage_options or {}))
        if filesystem.exists(f"{path}/{MANIFEST}"):
            raise FileExistsError(f"{folder}: already has shards")
        filesystem.makedirs(path, exist_ok=True)
        saves = [delayed(_save)(filesystem, _path_of(path, n), lines[n]) for n in range(shards)]
        manifest = {"shards": shards, "hash": HASH, "keys": delayed(sum)(saves).compute()}
        filesystem.pipe_file(f"{path}/{MANIFEST}", json.dumps(manifest).encode())
        return cls(folder, storage_options=storage_options)

    def lookup(self, files: Patterns) -> dask.bag.Bag:
        """A bag of each distinct line of `files` and whether it is here, a partition a shard."""
        answers = [
            delayed(_search)(self._filesystem, _path_of(self._folder, shard), lines)
            for shard, lines in enumerate(_lines_by_shard(files, self._shards, self._options))
        ]
        return cast(dask.bag.Bag, dask.bag.from_delayed(answers))

    @property
    def shards(self) -> int:
        return self._shards

    def __len__(self) -> int:
        return self._len

    def __repr__(self) -> str:
        return f"<ShardedSet {self._folder!r}, {self._len:,} lines in {self._shards} shards>"
