"""Measures the package on columns beside pandas, pyarrow and `Counter`, and on Dask.

    python benches/columns.py [encode] [count] [split]

It needs what `peers.py` needs.
"""

import collections
import itertools
import multiprocessing
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from dask.distributed import Client
from peers import CORPORA, keys_of, print_head, print_row, run_parts, seconds, status_bytes

import lzpdt
import lzpdt.dask

ROWS = 10_000_000
ROUNDS = 3
CASES = [("words", 1000), ("words", 4_000_000), ("paths", 1000), ("paths", 4_000_000)]


def best_seconds(*calls: Callable[[], object]) -> list[float]:
    """The calls take turns."""
    rounds = [[seconds(call) for call in calls] for _ in range(ROUNDS)]
    return [min(times) for times in zip(*rounds, strict=True)]


def column_of(corpus: str, distinct: int) -> Any:  # noqa: ANN401
    """Each of so many keys equally often, in random order."""
    keys = pa.array(itertools.islice(keys_of(corpus), distinct), pa.large_string())
    return keys.take(np.random.default_rng(1).permutation(ROWS) % distinct)


def peak_beyond_output(corpus: str, distinct: int, is_ours: bool) -> int:
    """It runs in a process of its own. The interner counts, and Arrow's dictionary does not."""
    pa.set_memory_pool(pa.system_memory_pool())
    column = column_of(corpus, distinct)
    pa.default_memory_pool().release_unused()
    Path("/proc/self/clear_refs").write_text("5")  # This resets the peak.
    before = status_bytes("VmRSS")
    output = pa.array(lzpdt.Interner().encode(column)) if is_ours else column.dictionary_encode()
    return status_bytes("VmHWM") - before - int(output.nbytes)


def encode_row(corpus: str, distinct: int) -> None:
    series, interner = pd.Series(column_of(corpus, distinct), dtype="str"), lzpdt.Interner()
    ids, objects = interner.encode(series), series.astype(object)
    times = best_seconds(
        lambda: lzpdt.Interner().encode(series),
        lambda: interner.decode(ids),
        lambda: pd.factorize(series),
    )
    times.append(seconds(lambda: pd.factorize(objects)))
    peaks = []
    for is_ours in (True, False):
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            peaks.append(pool.apply(peak_beyond_output, (corpus, distinct, is_ours)) >> 20)
    print_row(f"{distinct:,} {corpus}", *(f"{time / ROWS * 1e9:.0f}" for time in times), *peaks)


def encode() -> None:
    times = ["`encode` ns", "`decode` ns", "`factorize` ns", "of objects, ns"]
    print_head("Distinct keys", *times, "Peak MiB", "Arrow's peak MiB")
    for case in CASES:
        encode_row(*case)


def count_row(corpus: str) -> None:
    text = (CORPORA / "text" / corpus).read_text(encoding="utf-8", errors="replace")
    words = (text.split() * 2)[:ROWS]
    column = pa.array(words)
    times = best_seconds(
        lambda: lzpdt.Map().increment_many(words),
        lambda: lzpdt.Map().increment_many(column),
        lambda: collections.Counter(words),
    )
    print_row(corpus, *(f"{time / len(words) * 1e9:.0f}" for time in times))


def count() -> None:
    print_head("Counting words, ns", "`increment_many` of a list", "of a column", "`Counter`")
    for corpus in ("english", "source"):
        count_row(corpus)


def split() -> None:
    text = (CORPORA / "text" / "source").read_bytes()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "source.lzpdt"
        path.write_bytes(lzpdt.compress(text, threads=0) * 10)
        lines = lzpdt.dask.read_text(path, errors="replace").count()
        print_head("`read_text` of 1 GB", "Seconds")
        for workers in (1, 2):
            with Client(
                n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
            ):
                print_row(f"{workers} processes", f"{best_seconds(lines.compute)[0]:.2f}")


if __name__ == "__main__":
    run_parts(__doc__, encode, count, split)
