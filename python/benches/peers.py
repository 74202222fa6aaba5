"""Measures the installed package beside its peers, and prints Markdown tables.

    python benches/peers.py [sets] [z] [library]

The corpora are those of `corpora/fetch`, in its folder or in the one that LZPDT_CORPORA names. It
needs Linux with glibc, the extra `bench`, and cargo for the part `library`.
"""

import argparse
import ctypes
import functools
import itertools
import json
import multiprocessing
import os
import random
import re
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Container, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import marisa_trie
import ncompress
import unlzw3

import lzpdt

PACKAGE = Path(__file__).resolve().parents[1]
CORPORA = Path(os.environ.get("LZPDT_CORPORA", PACKAGE.parent / "corpora" / "data"))
TEXTS = ["english", "source", "xml", "dna", "binary"]
SETS: dict[str, Callable[[Iterable[str]], Container[str]]] = {
    "set": set,
    "marisa_trie.Trie": marisa_trie.Trie,
    "lzpdt.Set": lzpdt.Set,
}
QUERIES = 200_000
# Peers take turns so often, as a shared machine's speed moves from second to second.
ROUNDS = 11
# unlzw3 would take minutes for whole files.
Z_LEN = 10_000_000


def seconds(call: Callable[[], object], calls: int = 1) -> float:
    start = time.perf_counter()
    for _ in range(calls):
        call()
    return time.perf_counter() - start


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_head(*titles: str) -> None:
    print()
    print_row(*titles)
    print("|---|" + "---:|" * (len(titles) - 1))


def keys_of(corpus: str) -> Iterator[str]:
    with open(CORPORA / "keys" / corpus, encoding="utf-8", errors="replace", newline="\n") as file:
        for line in file:
            yield line[:-1]


def status_bytes(field: str) -> int:
    found = re.search(rf"{field}:\s+(\d+) kB", Path("/proc/self/status").read_text())
    assert found, field
    return int(found[1]) << 10


class Building(NamedTuple):
    held_bytes: int
    peak_bytes: int
    seconds: float


def build(structure: str, corpus: str) -> Building:
    """It runs in a process of its own, whose resident set shows the memory."""
    Path("/proc/self/clear_refs").write_text("5")  # This resets the peak.
    before, start = status_bytes("VmRSS"), time.perf_counter()
    built = SETS[structure](keys_of(corpus))
    taken = time.perf_counter() - start
    ctypes.CDLL(None).malloc_trim(0)  # Memory that was only needed for building is not held.
    held, peak = (status_bytes(field) - before for field in ("VmRSS", "VmHWM"))
    assert next(keys_of(corpus)) in built
    return Building(held, peak, taken)


def search_seconds(built: Container[str], queries: list[str], expected: int) -> float:
    start, found = time.perf_counter(), 0
    for key in queries:
        if key in built:
            found += 1
    taken = time.perf_counter() - start
    assert found == expected
    return taken


def sets() -> None:
    for corpus in ("words", "paths"):
        keys = list(keys_of(corpus))
        count, sample = len(keys), random.Random(1).sample(keys, QUERIES)
        # Fresh strings lie together, as those just read from a file would.
        present, absent = ("\n".join(key + end for key in sample).split("\n") for end in ("", "\1"))
        built = {name: make(keys) for name, make in SETS.items()}
        del keys, sample
        searches: dict[str, list[tuple[float, float]]] = {name: [] for name in SETS}
        for _, name in itertools.product(range(ROUNDS), SETS):
            hits = search_seconds(built[name], present, QUERIES)
            searches[name].append((hits, search_seconds(built[name], absent, 0)))
        del built
        print_head(
            corpus, "Held B/key", "Peak B/key", "Build ns", "`in`, present, ns", "`in`, absent, ns"
        )
        for name in SETS:
            with multiprocessing.get_context("spawn").Pool(1) as pool:
                held, peak, taken = pool.apply(build, (name, corpus))
            times = (
                statistics.median(column) / QUERIES for column in zip(*searches[name], strict=True)
            )
            print_row(
                f"`{name}`",
                *(f"{size / count:.1f}" for size in (held, peak)),
                *(f"{each * 1e9:.0f}" for each in (taken / count, *times)),
            )


def read_with_lzpdt(path: Path) -> bytes:
    with lzpdt.open(path) as file:
        return file.read()


def z() -> None:
    readers: dict[str, Callable[[Path], bytes]] = {
        "lzpdt": read_with_lzpdt,
        "ncompress": lambda path: ncompress.decompress(path.read_bytes()),
        "unlzw3": unlzw3.unlzw,
    }
    speeds: dict[str, list[float]] = {name: [] for name in readers}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "text.Z")
        for corpus in TEXTS:
            text = (CORPORA / "text" / corpus).read_bytes()[:Z_LEN]
            path.write_bytes(ncompress.compress(text))
            assert all(read(path) == text for read in readers.values())
            times: dict[str, list[float]] = {name: [] for name in readers}
            for _, name in itertools.product(range(ROUNDS), readers):
                times[name].append(seconds(functools.partial(readers[name], path)))
            for name in readers:
                speeds[name].append(len(text) / statistics.median(times[name]) / 1e6)
    print_head("Reading .Z, MB/s", *TEXTS, "Mean")
    for name, row in speeds.items():
        print_row(
            f"`{name}`", *(f"{speed:.1f}" for speed in [*row, statistics.geometric_mean(row)])
        )


def library_program() -> str:
    """Builds `library.rs`, without linking to Python."""
    messages = subprocess.check_output(
        ["cargo", "build", "--quiet", "--release", "--bench=library", "--message-format=json"],
        cwd=PACKAGE,
        env={**os.environ, "PYO3_BUILD_EXTENSION_MODULE": "1"},
    )
    programs = (json.loads(line).get("executable") for line in messages.splitlines())
    return str(next(filter(None, programs)))


def shares_of_library(program: str, text: bytes, level: int, calls: int) -> Iterator[float]:
    """The median speed of the package over that of the library, to compress and to decompress."""
    frame = lzpdt.compress(text, level)
    assert lzpdt.decompress(frame) == text
    ours = {
        "compress": functools.partial(lzpdt.compress, text, level),
        "decompress": functools.partial(lzpdt.decompress, frame),
    }
    with tempfile.NamedTemporaryFile() as file:
        Path(file.name).write_bytes(text)
        command = [program, file.name, str(level), str(calls)]
        with subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
        ) as rust:
            assert rust.stdout
            for request, call in ours.items():
                shares = []
                for _ in range(ROUNDS):
                    print(request, file=rust.stdin, flush=True)
                    shares.append(float(rust.stdout.readline()) / seconds(call, calls))
                yield statistics.median(shares)


def library() -> None:
    program = library_program()
    print_head("Speed over the library's, compress / decompress", *TEXTS, "Mean")
    texts = [(CORPORA / "text" / corpus).read_bytes() for corpus in TEXTS]
    for title, length, level, calls in [
        ("20 MB, level 1", 20_000_000, 1, 1),
        ("20 MB, level 5", 20_000_000, 5, 1),
        ("2 MB, level 9", 2_000_000, 9, 1),
        ("300 kB, level 5", 300_000, 5, 20),
        ("4 kB, level 5", 4000, 5, 500),
    ]:
        row = [tuple(shares_of_library(program, text[:length], level, calls)) for text in texts]
        row.append(tuple(map(statistics.geometric_mean, zip(*row, strict=True))))
        print_row(title, *(" / ".join(f"{share:.2f}" for share in cell) for cell in row))


def run_parts(description: str | None, *functions: Callable[[], None]) -> None:
    """Runs those of `functions` that the command line names."""
    parts = {part.__name__: part for part in functions}
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("parts", nargs="*", help="by default all")
    names = parser.parse_args().parts or parts
    if unknown := [name for name in names if name not in parts]:
        parser.error(f"there is no part {unknown[0]!r}")
    for name in names:
        parts[name]()


if __name__ == "__main__":
    run_parts(__doc__, sets, z, library)
