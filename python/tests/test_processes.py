"""Forks, the end of the interpreter, and threads that share one object."""

import io
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import lzpdt
from support import prose, words

pytestmark = pytest.mark.filterwarnings("ignore:.*multi-threaded.*fork:DeprecationWarning")


def outcome_in_child(action):
    """What `action` returns or raises in a forked child, as text; nothing if it hangs."""
    read_end, write_end = os.pipe()
    if not (pid := os.fork()):
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.alarm(20)
        try:
            os.write(write_end, str(action()).encode())
        except Exception as error:
            os.write(write_end, repr(error).encode())
        finally:
            os._exit(0)
    os.close(write_end)
    os.waitpid(pid, 0)
    with open(read_end) as pipe:
        return pipe.read()


def test_a_child_gets_a_whole_dictionary_whatever_other_threads_do():
    ours, keys, is_done = lzpdt.Set(["k"]), words(60_000), threading.Event()

    def change():
        while not is_done.is_set():
            ours.update(keys)
            ours.discard(keys[0])

    def read():
        while not is_done.is_set():
            ours.save(io.BytesIO())
            ours.contains_many(keys)

    def use():
        ours.update(keys)
        return len(list(ours)) == len(ours) == len(keys) + 1

    with ThreadPoolExecutor() as pool:
        others = [pool.submit(work) for work in (change, change, read)]
        outcomes = [time.sleep(0.01) or outcome_in_child(use) for _ in range(6)]
        is_done.set()
    assert (outcomes, [other.result() for other in others]) == (["True"] * 6, [None] * 3)


def test_a_fork_handler_may_wait_for_a_thread_that_fills_a_dictionary():
    script = """if True:
        import os, threading
        lock, has_lock = threading.Lock(), threading.Event()
        os.register_at_fork(before=lock.acquire, after_in_parent=lock.release)
        import lzpdt
        def fill():
            with lock:
                has_lock.set()
                lzpdt.Set(map(str, range(200_000)))
        threading.Thread(target=fill).start()
        has_lock.wait()
        os.fork() or os._exit(0)"""
    subprocess.run([sys.executable, "-W", "ignore", "-c", script], check=True, timeout=60)


def test_a_child_is_told_that_the_threads_of_a_file_are_gone():
    text, file = prose(9_000_000), io.BytesIO()
    reader = lzpdt.open(io.BytesIO(lzpdt.compress(text, 1)), threads=2)
    writer = lzpdt.open(file, "wb", threads=2, level=1)
    writer.write(reader.read(5_000_000))
    for action in (reader.read, writer.close):
        assert "left behind by a fork" in outcome_in_child(action)
    assert outcome_in_child(reader.close) == "None"
    writer.write(reader.read())
    writer.close()
    assert lzpdt.decompress(file.getvalue()) == text


class Stuck(io.BytesIO):
    """Its reads and writes wait until it is let go."""

    def __init__(self, data=b""):
        super().__init__(data)
        self.is_waiting, self.may_go_on = threading.Event(), threading.Event()

    def wait(self):
        self.is_waiting.set()
        self.may_go_on.wait()

    def read(self, size):
        return self.wait() or super().read(size)

    def write(self, data):
        return self.wait() or super().write(data)


@pytest.mark.parametrize(("mode", "method"), [("r", "read"), ("w", "flush")])
def test_a_file_in_use_tells_its_position_and_raises_in_a_child(mode, method):
    stuck = Stuck(lzpdt.compress(b"text"))
    file = lzpdt.open(stuck, mode)
    position = file.write(b"text") if mode == "w" else 0
    with ThreadPoolExecutor() as pool:
        calls = [pool.submit(getattr(file, method)) for _ in range(2)]
        stuck.is_waiting.wait()
        told, outcome = file.tell(), outcome_in_child(getattr(file, method))
        stuck.may_go_on.set()
    assert (told, "at the fork" in outcome) == (position, True)
    assert {call.result() for call in calls} == ({b"text", b""} if mode == "r" else {None})


def test_a_child_that_ends_leaves_its_parent_s_file_alone(tmp_path):
    script = """if True:
        import lzpdt, os, sys
        file = lzpdt.open(sys.argv[1], "w")
        file.write(b"once")
        if os.fork():
            os.wait()
            file.close()"""
    subprocess.check_call([sys.executable, "-c", script, tmp_path / "a"])
    assert lzpdt.decompress((tmp_path / "a").read_bytes()) == b"once"


@pytest.mark.parametrize(
    "work",
    [
        "while True: writer.write(b'line'), writer.flush()",
        "lzpdt.open(Slow(lzpdt.compress(bytes(9999)) * 99999)).read()",
        "lzpdt.Set().update(time.sleep(0.001) or 'key' for _ in iter(int, 1))",
        "while True: lzpdt.Map()['key'] = Slow()",
        "while True: lzpdt.Set('key').save(Slow())",
    ],
)
def test_a_daemon_thread_lets_the_interpreter_exit(work):
    script = f"""if True:
        import io, lzpdt, threading, time
        class Slow(io.BytesIO):
            def write(self, data): return time.sleep(0.001) or len(data)
            def read(self, size): return time.sleep(0.001) or super().read(1)
            def __index__(self): return time.sleep(0.001) or 1
        class Late:
            def __del__(self, sleep=time.sleep): sleep(0.05)
        def work(writer):
            {work}
        threading.Thread(target=work, args=[lzpdt.open(Slow(), "w")], daemon=True).start()
        time.sleep.__self__.late = Late()
        time.sleep(0.05)"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=60)
    assert (done.returncode, done.stderr) == (0, b"")


def test_threads_share_an_iterator():
    keys = words(100_000)
    lines = lzpdt.open(io.BytesIO(lzpdt.compress("\n".join(keys).encode(), 1, block_size=9999)))
    for items in (iter(lzpdt.Set(keys)), map(bytes.decode, map(bytes.rstrip, lines))):
        with ThreadPoolExecutor(3) as pool:
            parts = pool.map(list, [items] * 3)
        assert sorted(key for part in parts for key in part) == sorted(keys)
