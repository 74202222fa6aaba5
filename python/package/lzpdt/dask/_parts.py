"""Dividing files into parts that have whole lines."""

import codecs
import contextlib
import io
import itertools
import operator
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import IO, TypeAlias

import fsspec
from dask.utils import parse_bytes
from fsspec.core import OpenFile

from .. import _files, _native
from ._headers import Headers, open_sparingly

Pattern: TypeAlias = str | os.PathLike[str]
Patterns: TypeAlias = Pattern | Iterable[Pattern]
Options: TypeAlias = dict[str, object] | None

DEFAULT_BLOCKSIZE = "64MiB"
UTF_16_MARKS = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)


@dataclass(frozen=True)
class Part:
    """A whole file, or the lines that begin after `span.start` and up to `span.stop`.

    The part that starts at zero also has the first line. Reading begins at a block, and goes on
    into the next part's first block to end its last line.
    """

    file: OpenFile
    span: range | None = None
    headers: Headers = field(default_factory=dict, repr=False)

    @contextlib.contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        if self.span is None:
            # An `OpenFile` remembers what it has opened, so threads cannot share one.
            with OpenFile(self.file.fs, self.file.path, compression=self.file.compression) as whole:
                yield whole
        else:
            # A part then takes a few requests, and little is fetched beyond its end.
            read_ahead = len(self.span) // 16 + 1
            with (
                open_sparingly(self.file, self.headers, read_ahead) as raw,
                _files.open(raw) as decoded,
            ):
                yield io.BytesIO(_lines_in(decoded, self.span))


def _lines_in(file: IO[bytes], span: range) -> bytes:
    file.seek(span.start)
    if span.start > 0 and not file.readline(len(span)).endswith(b"\n"):
        return b""
    return file.read(span.stop - file.tell()) + file.readline()


def _split(file: OpenFile, blocksize: int) -> list[Part]:
    """Runs of whole blocks, each of at least `blocksize` decoded bytes but for the last."""
    with open_sparingly(file, {}) as raw:
        with raw.recording() as headers:
            points = _native.split_points(raw, _files.read_options(file.path)) or [0]
        borders = [0]
        for point in points[:-1]:
            if point - borders[-1] >= blocksize:
                borders.append(point)
        raw.seek(0)
        with _files.open(raw) as decoded:
            if len(borders) == 1 or decoded.read(len(UTF_16_MARKS[0])) in UTF_16_MARKS:
                return [Part(file)]
    spans = itertools.starmap(range, itertools.pairwise([*borders, points[-1]]))
    return [Part(file, span, headers) for span in spans]


def parts_of(patterns: Patterns, blocksize: int | str | None, options: Options) -> list[Part]:
    """The parts of all files that match, in order. Without a `blocksize`, each file is one part."""
    if blocksize is not None:
        blocksize = parse_bytes(blocksize) if isinstance(blocksize, str) else blocksize
        if operator.index(blocksize) < 1:
            raise ValueError(f"blocksize must be at least 1, not {blocksize}")
    parts: list[Part] = []
    for pattern in [patterns] if isinstance(patterns, str | os.PathLike) else patterns:
        files = fsspec.open_files(os.fspath(pattern), compression="infer", **(options or {}))
        if not files or not files[0].fs.exists(files[0].path):
            raise FileNotFoundError(f"{pattern}: matches no file")
        for file in files:
            has_blocks = file.compression == "lzpdt"
            parts.extend(_split(file, blocksize) if blocksize and has_blocks else [Part(file)])
    if not parts:
        raise ValueError("no file was named")
    return parts
