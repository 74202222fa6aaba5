"""Compressing and decompressing, in the manner of the `gzip` module."""

import builtins
import functools
import io
import operator
import sys
from typing import TYPE_CHECKING, BinaryIO, Literal, TypeAlias, TypeVar, cast, overload

from . import _native
from ._appending import decoded_len_before_appending
from ._binary import (
    PATH_TYPES,
    Path,
    Readable,
    Writable,
    as_bytes,
    name_of,
    require,
    shown_name,
)
from ._factors import Algorithm
from ._reading import FileReader
from ._reference import Reference, native_of
from ._writing import FileWriter, write_buffer

if TYPE_CHECKING:
    from typing_extensions import Buffer

Format: TypeAlias = Literal["lzpdt", "z"]

DEFAULT_LEVEL = 5

_Options = TypeVar("_Options", _native.ReadOptions, _native.WriteOptions)


def _count(name: str, value: int) -> int:
    if operator.index(value) < 0:
        raise ValueError(f"{name} must not be negative")
    return min(value, sys.maxsize)


def _one_level(level: int, compresslevel: int) -> int:
    if level not in (DEFAULT_LEVEL, compresslevel):
        raise TypeError("level and compresslevel are the same option; give one of them")
    return compresslevel


# Checking them anew would cost a short `decompress` several percent of its time.
@functools.lru_cache(maxsize=8, typed=True)
def _checked_read_options(
    threads: int, max_output: int | None, memory_limit: int | None, name: str | None
) -> _native.ReadOptions:
    return _native.ReadOptions(
        _count("threads", threads),
        None if max_output is None else _count("max_output", max_output),
        None if memory_limit is None else _count("memory_limit", memory_limit),
        name,
    )


def read_options(
    source: Path | Readable,
    threads: int = 1,
    max_output: int | None = None,
    memory_limit: int | None = None,
) -> _native.ReadOptions:
    return _checked_read_options(threads, max_output, memory_limit, shown_name(source))


@functools.lru_cache(maxsize=8, typed=True)
def write_options(
    format: str,
    level: int,
    threads: int = 1,
    block_size: int | None = None,
    window: int = 0,
    algorithm: Algorithm | None = None,
    exact: bool = False,
) -> _native.WriteOptions:
    block_size = None if block_size is None else _count("block_size", block_size)
    threads, window = _count("threads", threads), _count("window", window)
    return _native.WriteOptions(format, level, threads, block_size, window, algorithm, bool(exact))


# The caches above do not take it, as they would keep its bytes alive.
def _with_reference(options: _Options, reference: Reference | None) -> _Options:
    return options if reference is None else options.with_reference(native_of(reference))


def compress(
    data: "Buffer",
    level: int = DEFAULT_LEVEL,
    *,
    compresslevel: int | None = None,
    threads: int = 1,
    block_size: int | None = None,
    format: Format = "lzpdt",
    window: int = 0,
    reference: Reference | None = None,
    algorithm: Algorithm | None = None,
    exact: bool = False,
) -> bytes:
    """Compresses any buffer. The options are those of `open`."""
    if compresslevel is not None:
        level = _one_level(level, compresslevel)
    options = write_options(format, level, threads, block_size, window, algorithm, exact)
    options = _with_reference(options, reference)
    if isinstance(data, bytes) and (frame := options.compress_record(data)):
        return frame
    output = io.BytesIO()
    writer = _native.Writer(output, options, 0)
    write_buffer(writer, data)
    writer.close()
    return output.getvalue()


def decompress(
    data: "Buffer",
    *,
    threads: int = 1,
    max_output: int | None = None,
    memory_limit: int | None = None,
    reference: Reference | None = None,
) -> bytes:
    """Decompresses any number of lzpdt frames, or a .Z file. The options are those of `open`."""
    options = _checked_read_options(threads, max_output, memory_limit, name=None)
    return _native.decompress(as_bytes(data), _with_reference(options, reference))


def _open_reader(source: Path | Readable, options: _native.ReadOptions) -> FileReader:
    if isinstance(source, PATH_TYPES):
        return FileReader(builtins.open(source, "rb"), options, owns_file=True)
    require(source, "read")
    return FileReader(source, options, owns_file=False)


def open_writer(
    target: Path | Writable,
    access: str,
    format: Format,
    options: _native.WriteOptions,
    *,
    owns_file: bool = False,
    counts_earlier_bytes: bool,
) -> BinaryIO:
    """With `counts_earlier_bytes`, the position of an appender begins at the decoded length."""
    if format == "z" and access == "a":
        raise ValueError("a .Z file cannot be appended to")
    earlier_len = decoded_len_before_appending(target) if access == "a" else 0
    if isinstance(target, PATH_TYPES):
        # A buffered file would look for signals in the middle of a write.
        target, owns_file = builtins.open(target, access + "b", buffering=0), True  # noqa: SIM115
    require(target, "write")
    start = earlier_len if counts_earlier_bytes else 0
    return cast(BinaryIO, FileWriter(target, options, owns_file=owns_file, start=start))


@overload
def open(
    filename: Path | Readable,
    mode: Literal["r", "rb"] = ...,
    *,
    level: int = ...,
    compresslevel: int | None = ...,
    threads: int = ...,
    block_size: int | None = ...,
    format: Format | None = ...,
    max_output: int | None = ...,
    memory_limit: int | None = ...,
    window: int = ...,
    reference: Reference | None = ...,
    algorithm: Algorithm | None = ...,
    exact: bool = ...,
) -> io.BufferedReader: ...
@overload
def open(
    filename: Path | Writable,
    mode: Literal["w", "wb", "a", "ab", "x", "xb"],
    *,
    level: int = ...,
    compresslevel: int | None = ...,
    threads: int = ...,
    block_size: int | None = ...,
    format: Format | None = ...,
    max_output: int | None = ...,
    memory_limit: int | None = ...,
    window: int = ...,
    reference: Reference | None = ...,
    algorithm: Algorithm | None = ...,
    exact: bool = ...,
) -> BinaryIO: ...
@overload
def open(
    filename: Path | Readable | Writable,
    mode: Literal["rt", "wt", "at", "xt"],
    *,
    encoding: str | None = ...,
    errors: str | None = ...,
    newline: str | None = ...,
    level: int = ...,
    compresslevel: int | None = ...,
    threads: int = ...,
    block_size: int | None = ...,
    format: Format | None = ...,
    max_output: int | None = ...,
    memory_limit: int | None = ...,
    window: int = ...,
    reference: Reference | None = ...,
    algorithm: Algorithm | None = ...,
    exact: bool = ...,
) -> io.TextIOWrapper: ...
@overload
def open(
    filename: Path | Readable | Writable,
    mode: str,
    *,
    encoding: str | None = ...,
    errors: str | None = ...,
    newline: str | None = ...,
    level: int = ...,
    compresslevel: int | None = ...,
    threads: int = ...,
    block_size: int | None = ...,
    format: Format | None = ...,
    max_output: int | None = ...,
    memory_limit: int | None = ...,
    window: int = ...,
    reference: Reference | None = ...,
    algorithm: Algorithm | None = ...,
    exact: bool = ...,
) -> BinaryIO | io.TextIOWrapper: ...
def open(
    filename: Path | Readable | Writable,
    mode: str = "rb",
    *,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    level: int = DEFAULT_LEVEL,
    compresslevel: int | None = None,
    threads: int = 1,
    block_size: int | None = None,
    format: Format | None = None,
    max_output: int | None = None,
    memory_limit: int | None = None,
    window: int = 0,
    reference: Reference | None = None,
    algorithm: Algorithm | None = None,
    exact: bool = False,
) -> BinaryIO | io.TextIOWrapper:
    """Opens a compressed file, by its path or on a binary file that is then left open.

    `mode` is "r", "w", "x" or "a", and then "b" or "t"; without either it is binary. Reading takes
    lzpdt and .Z data, whatever the name, and can seek if the file can.

    encoding, errors, newline: as for the built-in `open`, in text mode.
    level: from 1, the fastest, to 9, the smallest.
    compresslevel: the `gzip` module's name for `level`.
    threads: the most that work on blocks; 0 is one for each core.
    block_size: overrides that of the level. A seek decodes one block.
    format: what to write, "lzpdt" or "z"; by default "z" for a name that ends in ".Z".
    max_output, memory_limit: the most bytes that reading may produce, and take for its blocks.
    window: lets each block copy from so many bytes before it, up to 2 GiB. Reading needs no option.
    reference: an old version or a dictionary to copy from. Reading needs the same.
    algorithm: the parse; "lzd" is the default and the smallest, and the others are to compare with.
    exact: codes exactly the factors of `factorize`, in blocks of 256 MiB by default.
    """
    if mode not in {access + kind for access in "rwxa" for kind in ("", "b", "t")}:
        raise ValueError(f"invalid mode: {mode!r}")
    if compresslevel is not None:
        level = _one_level(level, compresslevel)
    is_text = mode.endswith("t")
    if is_text:
        encoding = io.text_encoding(encoding)
        # A wrong option is found here, before a file is emptied.
        io.TextIOWrapper(io.BytesIO(), encoding, errors, newline)
    elif (encoding, errors, newline) != (None, None, None):
        raise ValueError("encoding, errors and newline need a text mode")

    binary: BinaryIO
    if mode[0] == "r":
        source = cast("Path | Readable", filename)
        limits = read_options(source, threads, max_output, memory_limit)
        binary = _open_reader(source, _with_reference(limits, reference))
    else:
        if format is None:
            format = "z" if (name_of(filename) or "").endswith(".Z") else "lzpdt"
        target = cast("Path | Writable", filename)
        options = write_options(format, level, threads, block_size, window, algorithm, exact)
        options = _with_reference(options, reference)
        # `io.TextIOWrapper` writes a byte-order mark wherever the position is 0.
        binary = open_writer(target, mode[0], format, options, counts_earlier_bytes=is_text)
    return io.TextIOWrapper(binary, encoding, errors, newline) if is_text else binary
