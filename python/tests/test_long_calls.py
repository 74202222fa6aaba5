"""Long calls let other threads and signal handlers run."""

import contextlib
import functools
import io
import signal
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import lzpdt
from support import prose, words

MANY = 400_000


class Interruption(BaseException):
    pass


def long_call(name):
    """A call that takes some tenths of a second, and runs no bytecode to speak of."""
    text, partial = prose(9_000_000), functools.partial
    match name:
        case "compress":
            return partial(lzpdt.compress, text[:2_000_000], 9)
        case "decompress":
            return partial(lzpdt.decompress, lzpdt.compress(text[:200_000], 8) * 60)
        case "read .Z":
            return lzpdt.open(io.BytesIO(lzpdt.compress(text * 3, format="z"))).read
        case "count_factors":
            return partial(lzpdt.count_factors, text)
        case "update":
            return partial(lzpdt.Set().update, words(MANY))
        case "contains_many":
            return partial(lzpdt.Set(words(MANY)).contains_many, words(MANY))
        case "iterate":
            return partial(list, lzpdt.Set(words(MANY)))
        case "save":
            return partial(lzpdt.Interner.load(io.BytesIO(saved_ids())).save, io.BytesIO())
        case "load":
            return partial(lzpdt.Map.load, io.BytesIO(saved_ids()))


@functools.cache
def saved_ids():
    file = io.BytesIO()
    lzpdt.Interner(word + digit for word in words(MANY) for digit in "0123").save(file)
    return file.getvalue()


CALLS = [
    "compress",
    "decompress",
    "read .Z",
    "count_factors",
    "update",
    "contains_many",
    "iterate",
    "save",
    "load",
]


@contextlib.contextmanager
def interrupted_at(tick, first=lambda: None):
    """Signals that wait for their handler count as one, so only a call that looks sees several."""
    ticks = iter(range(1, sys.maxsize))

    def handler(number, frame):
        if next(ticks) == tick:
            first()
            raise Interruption

    previous = signal.signal(signal.SIGALRM, handler)
    signal.setitimer(signal.ITIMER_REAL, 0.002, 0.002)
    try:
        with pytest.raises(Interruption):
            yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)


@pytest.mark.parametrize("name", CALLS)
def test_a_signal_interrupts(name):
    call = long_call(name)
    with interrupted_at(tick=2):
        call()


@pytest.mark.parametrize("name", CALLS)
def test_another_thread_runs_meanwhile(name):
    call, turns, is_done = long_call(name), [], threading.Event()

    def take_turns():
        while not is_done.is_set():
            turns.append(None)
            time.sleep(0.001)

    # With this interval a thread gets the GIL only when another releases it.
    previous = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    other = threading.Thread(target=take_turns)
    other.start()
    try:
        before = len(turns)
        call()
        assert len(turns) > before
    finally:
        is_done.set()
        other.join()
        sys.setswitchinterval(previous)


@pytest.mark.parametrize("threads", [1, 2])
def test_an_interrupted_flush_loses_nothing_and_later_writes_are_compressed(threads):
    text, file = prose(3_000_000), io.BytesIO()
    with lzpdt.open(file, "w", level=9, threads=threads) as writer:
        writer.write(text)
        with interrupted_at(tick=3):
            writer.flush()
        assert lzpdt.decompress(file.getvalue()) == text
        writer.write(bytes(100_000))
    assert lzpdt.decompress(file.getvalue()) == text + bytes(100_000)
    assert len(text) < len(file.getvalue()) < len(text) + 1000


@pytest.mark.parametrize("name", ["a.lzpdt", "a.Z"])
def test_an_interrupted_write_keeps_the_earlier_ones(tmp_path, name):
    text = prose(9_000_000)
    with lzpdt.open(tmp_path / name, "w") as writer:

        def try_to_close():
            with pytest.raises(RuntimeError):
                writer.close()

        writer.write(text[:200_000])
        rest = text[200_000:] * 3
        with interrupted_at(tick=2, first=try_to_close):
            writer.write(rest)
        taken = writer.tell()
    assert 200_000 <= taken < len(rest)
    assert lzpdt.decompress((tmp_path / name).read_bytes()) == (text[:200_000] + rest)[:taken]


@pytest.mark.parametrize("read", [lambda f: f.read(1000), lambda f: f.readinto(bytearray(1000))])
def test_a_read_that_is_interrupted_in_its_last_block_loses_nothing(read):
    text = prose(2_000_000)
    reader = lzpdt.open(io.BytesIO(lzpdt.compress(text, 8)))
    with interrupted_at(tick=1):
        read(reader)
    assert reader.read() == text


def test_an_interrupted_seek_leaves_the_position():
    text = prose(9_000_000) * 3
    reader = lzpdt.open(io.BytesIO(lzpdt.compress(text, format="z")))
    assert reader.read(10) == text[:10]
    with interrupted_at(tick=3):
        reader.seek(0, io.SEEK_END)
    assert reader.read(400_000) == text[10:400_010]


def test_threads_pop_each_key_once():
    ours, previous = lzpdt.Set(words(20_000)), sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(4) as pool:
            popped = pool.map(lambda _: [ours.pop() for _ in range(5000)], range(4))
    finally:
        sys.setswitchinterval(previous)
    assert sorted(key for keys in popped for key in keys) == sorted(words(20_000))


def test_threads_share_a_dictionary():
    keys, ids = words(60_000), lzpdt.Interner()

    def work(number):
        ids.save(io.BytesIO())
        if number % 2:
            return ids.intern_many(keys)
        return [ids.intern(key) for key in reversed(keys)][::-1]

    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(work, range(6)))
    assert results == [ids.get_many(keys)] * 6
    assert sorted(results[0]) == list(range(60_000))
