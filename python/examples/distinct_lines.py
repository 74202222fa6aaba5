"""Keeps the distinct lines of many files as shards, and looks keys up in them, on Dask.

    python distinct_lines.py build shards 'logs/*.lzpdt' --shards 64
    python distinct_lines.py lookup shards wanted.txt

With --scheduler it runs on that cluster, and otherwise on two local processes. A file or a folder
is any URL of fsspec, and every worker must reach it.
"""

import argparse
import codecs
import io
import itertools
import json
import sys
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from operator import itemgetter
from typing import TypeAlias, cast

import dask.bag
import fsspec
from dask.distributed import Client
from fsspec.core import OpenFile
from fsspec.implementations.local import LocalFileSystem

import lzpdt

# The keys that one file has for one shard, after the number of that shard.
Piece: TypeAlias = tuple[int, lzpdt.Set[str]]

# Lines are dealt to the shards about this many characters at a time.
BATCH_CHARACTERS = 4 << 20
# Bytes that are not UTF-8 are kept as they are.
ERRORS = "surrogateescape"


def shard_of(key: str, count: int) -> int:
    """Python's own `hash` of a string differs from one process to the next."""
    return zlib.crc32(key.encode("utf-8", ERRORS)) % count


@dataclass(frozen=True)
class Shards:
    """A folder of sets. Its manifest is written last, and so shows that it is complete."""

    filesystem: fsspec.AbstractFileSystem
    folder: str
    count: int

    @classmethod
    def create(cls, url: str, count: int) -> "Shards":
        filesystem, folder = fsspec.url_to_fs(url)
        if filesystem.exists(f"{folder}/manifest.json"):
            raise FileExistsError(f"{url}: already has shards")
        filesystem.makedirs(folder, exist_ok=True)
        return cls(filesystem, folder, count)

    @classmethod
    def open(cls, url: str) -> "Shards":
        filesystem, folder = fsspec.url_to_fs(url)
        manifest = json.loads(filesystem.cat_file(f"{folder}/manifest.json"))
        return cls(filesystem, folder, manifest["shards"])

    def complete(self, keys: int) -> None:
        manifest = json.dumps({"shards": self.count, "hash": "crc32", "keys": keys})
        self.filesystem.pipe_file(f"{self.folder}/manifest.json", manifest.encode())

    def path(self, number: int) -> str:
        return f"{self.folder}/{number:05}.dict"

    def save(self, number: int, pieces: Iterable[Piece]) -> int:
        keys = lzpdt.Set(keys_of(pieces))
        with self.filesystem.open(self.path(number), "wb") as file:
            keys.save(file)
        return len(keys)

    def search(self, number: int, pieces: Iterable[Piece]) -> list[tuple[str, bool]]:
        keys = lzpdt.Set(keys_of(pieces))
        if not keys:
            return []
        shard: lzpdt.SetView[str] | lzpdt.Set[str]
        if isinstance(self.filesystem, LocalFileSystem):
            shard = lzpdt.SetView(self.path(number))
        else:
            with self.filesystem.open(self.path(number)) as file:
                shard = lzpdt.Set.load(file)
        return list(zip(keys, shard.contains_many(keys), strict=True))


def keys_of(pieces: Iterable[Piece]) -> Iterator[str]:
    return itertools.chain.from_iterable(keys for _, keys in pieces)


def batches_of_lines(file: OpenFile) -> Iterator[list[str]]:
    """The lines of UTF-8, or of UTF-16 with its mark, without their ends and the empty ones."""
    with file as decompressed:
        binary = io.BufferedReader(decompressed)
        is_utf_16 = binary.peek().startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        text = io.TextIOWrapper(binary, "utf-16" if is_utf_16 else "utf-8", ERRORS)
        while batch := text.read(BATCH_CHARACTERS) + text.readline():
            if "\0" in batch:
                raise ValueError(f"{file.path}: has a NUL; it is binary, or UTF-16 without a mark")
            # Files that were joined can have a byte-order mark before any line.
            lines = ("\n" + batch).replace("\n\ufeff", "\n").split("\n")
            yield list(filter(None, lines))


def split_file(file: OpenFile, count: int) -> list[Piece]:
    """Each file's repeats go here, and so never cross the network."""
    sets = [lzpdt.Set() for _ in range(count)]
    for lines in batches_of_lines(file):
        dealt: list[list[str]] = [[] for _ in range(count)]
        for line in lines:
            dealt[shard_of(line, count)].append(line)
        for keys, new_keys in zip(sets, dealt, strict=True):
            keys.update(new_keys)
    return list(enumerate(sets))


def pieces_by_shard(patterns: list[str], count: int) -> dask.bag.Bag:
    """A bag of each shard's number and its pieces."""
    files = []
    for pattern in patterns:
        matches = fsspec.open_files(pattern, compression="infer")
        if not matches or not matches[0].fs.exists(matches[0].path):
            raise FileNotFoundError(f"{pattern}: matches no file")
        files.extend(matches)
    pieces = dask.bag.from_sequence(files, partition_size=1).map(split_file, count).flatten()
    # The shuffle has as many partitions after it as before.
    pieces = pieces.repartition(npartitions=max(count, len(files)))
    return cast(dask.bag.Bag, pieces.groupby(itemgetter(0), shuffle="tasks"))


def build(url: str, patterns: list[str], count: int) -> int:
    """Saves the shards, and returns the number of distinct lines."""
    pieces = pieces_by_shard(patterns, count)
    shards = Shards.create(url, count)
    keys: int = pieces.starmap(shards.save).sum().compute()
    shards.complete(keys)
    return keys


def lookup(url: str, patterns: list[str]) -> dask.bag.Bag:
    """A bag of each distinct key of the files, and whether the shards have it."""
    shards = Shards.open(url)
    answers = pieces_by_shard(patterns, shards.count).starmap(shards.search)
    return cast(dask.bag.Bag, answers.flatten())


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("command", choices=["build", "lookup"])
    parser.add_argument("folder", help="where the shards are")
    parser.add_argument("files", nargs="+", help="names or patterns of files with a key a line")
    parser.add_argument("--shards", type=int, default=16, help="how many to build (default: 16)")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="such as tcp://10.0.0.1:8786")
    arguments = parser.parse_args()
    if arguments.shards < 1:
        parser.error("--shards must be at least 1")
    return arguments


def connect(scheduler: str | None) -> Client:
    if scheduler:
        return Client(scheduler)
    return Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)


def main() -> None:
    arguments = parse_arguments()
    with connect(arguments.scheduler) as client:
        if arguments.command == "build":
            print(build(arguments.folder, arguments.files, arguments.shards), "distinct lines")
            return
        # The answers come a partition at a time, as all of them may not fit here.
        partitions = client.compute(lookup(arguments.folder, arguments.files).to_delayed())
        while partitions:
            for key, is_there in partitions.pop().result():
                sys.stdout.buffer.write(
                    f"{'+' if is_there else '-'}\t{key}\n".encode("utf-8", ERRORS)
                )


if __name__ == "__main__":
    try:
        main()
    except (OSError, ValueError) as error:
        sys.exit(f"distinct_lines.py: {error}")
