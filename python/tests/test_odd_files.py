"""Files that pause, grow, take less than they are given, or are not what they seem."""

import contextlib
import gc
import io
import os
import subprocess
import sys
import tarfile
import weakref
import zipfile
import zlib

import fsspec
import pytest
from fsspec.spec import AbstractBufferedFile, AbstractFileSystem

import lzpdt
from support import prose


def read_into(file):
    room = bytearray(7000)
    return room[: file.readinto(room)]


READS = {
    "all": lambda file: file.read(),
    "some": lambda file: file.read(7000),
    "read1": lambda file: file.read1(),
    "line": lambda file: file.readline(),
    "next": lambda file: next(iter(file), b""),
    "lines": lambda file: b"".join(file.readlines()),
    "some lines": lambda file: b"".join(file.readlines(20_000)),
    "into": read_into,
}


@pytest.mark.parametrize("read", READS.values(), ids=READS)
@pytest.mark.parametrize("buffering", [-1, 0])
@pytest.mark.parametrize(("format", "threads"), [("z", 1), ("lzpdt", 1), ("lzpdt", 2)])
def test_a_pause_raises_and_loses_nothing(read, buffering, format, threads):
    text, (read_end, write_end) = prose(150_000), os.pipe()
    os.set_blocking(read_end, False)
    unsent, parts = io.BytesIO(lzpdt.compress(text, 1, format=format, block_size=9000)), []
    with open(read_end, "rb", buffering) as source, open(write_end, "wb", 0) as sink:
        reader = lzpdt.open(source, threads=threads)
        while parts[-1:] != [b""]:
            try:
                parts.append(read(reader))
            except BlockingIOError:
                sink.write(unsent.read(3000)) or sink.close()
    assert b"".join(parts) == text
    if read is READS["line"]:
        assert parts[:-1] == text.splitlines(keepends=True)


@pytest.mark.parametrize("seeks", [False, True])
def test_a_growing_file_is_followed(tmp_path, seeks):
    path = tmp_path / "log"
    path.write_bytes(lzpdt.compress(b"zero\n"))
    with lzpdt.open(path) as reader:
        if seeks:
            assert (reader.seek(0, io.SEEK_END), reader.seek(0)) == (5, 0)
        assert (reader.read(), reader.read()) == (b"zero\n", b"")
        with lzpdt.open(path, "a") as writer:
            for written, line in [(b"one\nt", b"one\n"), (b"wo\n", b"two\n")]:
                writer.write(written)
                writer.flush()
                assert reader.readline() == line
                with pytest.raises(EOFError):
                    reader.readline()
        assert (reader.read(), reader.seek(0, io.SEEK_END)) == (b"", 13)


class Wrapper:
    """It is no `io.RawIOBase`, as the result of `tempfile.NamedTemporaryFile` is not."""

    def __init__(self, file):
        self.file = file

    def __getattr__(self, name):
        return getattr(self.file, name)


def write_frame(file):
    with lzpdt.open(file, "w") as writer:
        writer.write(os.urandom(200_000))


@pytest.mark.parametrize("write", [write_frame, lzpdt.Set(map(str, range(3000))).save])
def test_a_short_write_of_any_object_is_noticed(write):
    class Narrow:
        data = b""

        def write(self, data):
            self.data += data[:997]
            return len(data[:997])

    class Full:
        def write(self, data):
            return 0

    write(narrow := Narrow())
    check = lzpdt.decompress if write is write_frame else lambda b: lzpdt.Set.load(io.BytesIO(b))
    assert len(check(narrow.data)) in (200_000, 3000)
    with pytest.raises(OSError, match="no more data"):
        write(Full())


def test_a_full_non_blocking_pipe_is_an_error():
    read_end, write_end = os.pipe()
    os.set_blocking(write_end, False)
    with open(read_end, "rb"), open(write_end, "wb", 0) as sink, pytest.raises(BlockingIOError):
        write_frame(Wrapper(sink))


@pytest.mark.parametrize("opened", [None, "ab", "a+b"])
def test_a_file_that_is_cut_short_is_not_appended_to(tmp_path, opened):
    path, frame = tmp_path / "log", lzpdt.compress(prose(3000))
    z_file = lzpdt.compress(b"text", format="z")
    for old, cause in [(frame[:-5], "cut short"), (frame[:-99], "cut short"), (z_file, r"\.Z")]:
        path.write_bytes(old)
        with contextlib.ExitStack() as stack:
            target = stack.enter_context(open(path, opened)) if opened else path
            with pytest.raises(lzpdt.FormatError, match=f"log: .*{cause}.*appended"):
                lzpdt.open(target, "a")
        assert path.read_bytes() == old


@pytest.mark.parametrize("encoding", ["utf-16", "utf-8-sig"])
@pytest.mark.parametrize("through_fsspec", [False, True])
def test_appended_text_has_no_second_mark(tmp_path, encoding, through_fsspec):
    path = tmp_path / "a.lzpdt"
    open_text, options = (
        (fsspec.open, {"compression": "infer"}) if through_fsspec else (lzpdt.open, {})
    )
    for text in ["", "one ", "two"]:
        with open_text(path, "at", encoding=encoding, **options) as file:
            file.writelines([text] if text else [])
    assert lzpdt.decompress(path.read_bytes()) == "one two".encode(encoding)


def test_a_writer_seeks_forwards_and_takes_a_zip_file():
    with lzpdt.open(file := io.BytesIO(), "w") as writer:
        writer.write(b"a")
        assert (writer.seek(1), writer.seek(3), writer.seek(2, io.SEEK_CUR)) == (1, 3, 5)
        with pytest.raises(io.UnsupportedOperation, match="only forwards"):
            writer.seek(4)
    assert lzpdt.decompress(file.getvalue()) == b"a\0\0\0\0"

    with lzpdt.open(file := io.BytesIO(), "w") as writer:
        writer.write(b"#!stub\n")
        with zipfile.ZipFile(writer, "w") as archive:
            archive.writestr("name", "text")
    assert zipfile.ZipFile(io.BytesIO(lzpdt.decompress(file.getvalue()))).read("name") == b"text"


def test_a_member_of_a_streamed_tar_opens(tmp_path):
    (tmp_path / "member").write_bytes(lzpdt.compress(b"hello"))
    with tarfile.open(tmp_path / "all", "w") as tar:
        tar.add(tmp_path / "member")
    with tarfile.open(tmp_path / "all", "r|") as tar:
        assert lzpdt.open(tar.extractfile(tar.next())).read() == b"hello"


@pytest.mark.parametrize("mode", ["rb", "rt", "wb", "wt"])
def test_a_cycle_through_the_file_is_collected(mode):
    class Holder(io.BytesIO):
        pass

    holder = Holder(lzpdt.compress(b"line\n"))
    holder.file = lzpdt.open(holder, mode)
    holder.lines = iter(holder.file)
    reference = weakref.ref(holder)
    del holder
    gc.collect()
    assert reference() is None


def test_a_writer_in_a_cycle_finishes_its_file(tmp_path):
    cycle = [lzpdt.open(tmp_path / "a", "w")]
    cycle[0].write(b"text")
    cycle.append(cycle)
    del cycle
    gc.collect()
    assert lzpdt.decompress((tmp_path / "a").read_bytes()) == b"text"


def test_lines_and_methods_keep_their_file_open(tmp_path):
    (tmp_path / "a").write_bytes(lzpdt.compress(b"one\ntwo"))
    lines, readline = iter(lzpdt.open(tmp_path / "a")), lzpdt.open(tmp_path / "a").readline
    gc.collect()
    assert (list(lines), readline()) == ([b"one\n", b"two"], b"one\n")


def test_closing_sends_a_remote_file():
    sent = []

    class Upload(AbstractBufferedFile):
        def _upload_chunk(self, final=False):
            sent.append((self.buffer.getvalue(), final))

    class Bucket(AbstractFileSystem):
        def _open(self, path, mode="rb", **_):
            return Upload(self, path, mode)

    with Bucket().open("a.lzpdt", "wb", compression="infer") as file:
        file.write(b"text")
    assert sent == [(lzpdt.compress(b"text"), True)]


def test_fsspec_leaves_other_data_named_z_alone(tmp_path):
    other = zlib.compress(b"text")
    for data, expected in [(other, other), (lzpdt.compress(b"text", format="z"), b"text")]:
        (tmp_path / "model.z").write_bytes(data)
        with fsspec.open(tmp_path / "model.z", compression="infer") as file:
            assert file.read() == expected


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells the library its limits")
def test_a_memory_limit_counts_from_when_it_is_set_until_it_is_lifted(tmp_path):
    (tmp_path / "big").write_bytes(lzpdt.compress(bytes(200 << 20), 1, block_size=200 << 20))
    script = """if True:
        import lzpdt, resource, sys
        lzpdt.decompress(lzpdt.compress(bytes(5 << 20)))
        reader = lzpdt.open(sys.argv[1])
        used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        soft, hard = resource.getrlimit(resource.RLIMIT_AS)
        for limit in (used + (100 << 20), soft):
            resource.setrlimit(resource.RLIMIT_AS, (limit, hard))
            try:
                print(reader.read(1))
            except MemoryError:
                print("refused")"""
    output = subprocess.check_output([sys.executable, "-c", script, tmp_path / "big"], text=True)
    assert output == "refused\nb'\\x00'\n"
