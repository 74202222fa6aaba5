import array
import gzip
import hashlib
import io
import os
import random
import subprocess
import sys
import tarfile

import fsspec
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lzpdt
from support import GOLDEN, prose

FORMATS = ["lzpdt", "z"]


class CountingFile(io.BytesIO):
    bytes_read = 0

    def read(self, size=-1):
        data = super().read(size)
        self.bytes_read += len(data)
        return data


@given(st.binary(max_size=3000), st.integers(1, 9), st.sampled_from(FORMATS))
def test_round_trip(data, level, format):
    assert lzpdt.decompress(lzpdt.compress(data * 3, level, format=format)) == data * 3


def test_any_buffer_is_taken():
    numbers = array.array("I", range(1_200_000))
    for data in [bytearray(b"abc" * 9), memoryview(b"abcdef")[::2], numbers, array.array("d")]:
        frame = lzpdt.compress(data, 1)
        assert lzpdt.decompress(bytearray(frame)) == bytes(data)
    with pytest.raises(TypeError, match="bytes-like"):
        lzpdt.compress("text")


def test_the_bytes_depend_on_neither_the_threads_nor_the_sizes_of_writes():
    text, file = prose(9_000_000), io.BytesIO()
    generator, source = random.Random(1), io.BytesIO(text)
    with lzpdt.open(file, "wb", level=1, threads=2) as writer:
        while piece := source.read(generator.choice([1, 900, 200_000, 700_000])):
            assert writer.write(piece) == len(piece)
        assert writer.tell() == len(text)
    assert file.getvalue() == lzpdt.compress(text, 1)
    assert lzpdt.decompress(file.getvalue(), threads=2) == text


def test_the_command_has_the_same_files(command):
    text = prose(600_000)
    assert lzpdt.compress(text, 7) == command("compress", "-7", stdin=text)
    assert lzpdt.compress(text, format="z") == command("compress", "--format", "z", stdin=text)


def test_released_files_open():
    for name in ["lzd-huffman", "lzw-adaptive", "free-ends-tables", "free-ends-adaptive"]:
        with lzpdt.open(GOLDEN / "v1" / f"{name}.lzpdt") as file:
            assert file.read() == (GOLDEN / "v1" / "text").read_bytes()


def test_z_files_of_other_programs(samples):
    lines = (samples / "z-decoded.sha256").read_text().splitlines()
    assert lines
    for digest, name in map(str.split, lines):
        with lzpdt.open(samples / "z" / name) as file:
            assert hashlib.sha256(file.read()).hexdigest() == digest


@pytest.mark.parametrize("name", ["a.lzpdt", "a.Z"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_text_modes_act_as_those_of_gzip(tmp_path, name, encoding):
    def use(module, path):
        with module.open(path, "wt", encoding=encoding, newline="\r\n") as file:
            print("żółć\nsecond", file=file)
        with module.open(path, "rt", encoding=encoding) as file:
            first, middle, rest = file.readline(), file.tell(), file.read()
            file.seek(middle)
            again = list(file)
        with module.open(path) as file:
            return first, rest, again, file.peek(1)[:1], file.readlines()

    assert use(lzpdt, tmp_path / name) == use(gzip, tmp_path / "a.gz")
    assert (tmp_path / name).read_bytes().startswith(b"\x1f\x9d") == name.endswith(".Z")


def test_appending_and_creating(tmp_path):
    path = tmp_path / "a.lzpdt"
    for mode, data in [("x", b"one "), ("ab", b""), ("a", b"two")]:
        with lzpdt.open(os.fsencode(path), mode) as file:
            file.write(data)
    assert lzpdt.decompress(path.read_bytes()) == b"one two"
    with pytest.raises(FileExistsError):
        lzpdt.open(path, "x")
    with pytest.raises(ValueError, match="cannot be appended"):
        lzpdt.open(tmp_path / "a.Z", "a")
    with pytest.raises(FileNotFoundError, match="missing"):
        lzpdt.open(tmp_path / "missing")


@pytest.mark.parametrize(
    ("mode", "options", "error"),
    [
        ("w+", {}, ValueError),
        ("wbt", {}, ValueError),
        ("w", {"level": 0}, ValueError),
        ("w", {"level": 1.5}, TypeError),
        ("w", {"threads": -1}, ValueError),
        ("w", {"block_size": 0}, ValueError),
        ("w", {"format": "zip"}, ValueError),
        ("w", {"encoding": "utf-8"}, ValueError),
        ("wt", {"encoding": "no such"}, LookupError),
    ],
)
def test_a_wrong_option_leaves_the_file_alone(tmp_path, mode, options, error):
    (tmp_path / "a").write_bytes(b"kept")
    with pytest.raises(error):
        lzpdt.open(tmp_path / "a", mode, **options)
    assert (tmp_path / "a").read_bytes() == b"kept"


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("seed", range(8))
def test_seeking_agrees_with_a_plain_file(format, seed):
    text, generator = prose(700_000), random.Random(seed)
    file = io.BytesIO(b"before" + lzpdt.compress(text, 1, format=format, block_size=50_000))
    file.seek(len(b"before"))
    plain = io.BytesIO(text)
    with lzpdt.open(file, threads=1 + seed % 2) as reader:
        for _ in range(25):
            size = generator.choice([0, 1, 70, 150_000])
            assert reader.read(size) == plain.read(size)
            assert reader.readline() == plain.readline()
            target = generator.choice([0, len(text), *generator.sample(range(len(text)), 4)])
            whence, base = generator.choice([(0, 0), (1, plain.tell()), (2, len(text))])
            assert reader.seek(target - base, whence) == plain.seek(target) == reader.tell()
        assert reader.read() == plain.read()
        assert reader.seek(len(text) + 9) == len(text)
        assert reader.seek(-len(text) - 1, io.SEEK_END) == 0
        with pytest.raises(ValueError, match="negative"):
            reader.seek(-1)
        assert reader.read() == text
    assert not file.closed


@pytest.mark.parametrize("format", FORMATS)
def test_a_part_is_read_without_the_rest(format):
    text = prose(9_000_000)
    file = CountingFile(lzpdt.compress(text, 1, format=format))
    position = 8_000_000 if format == "lzpdt" else 100_000
    with lzpdt.open(file) as reader:
        reader.seek(position)
        assert reader.read(10) == text[position : position + 10]
    assert file.bytes_read < len(file.getvalue()) / 10


def test_a_tar_file_is_searched_in_place(tmp_path):
    with lzpdt.open(tmp_path / "a", "w") as file, tarfile.open(fileobj=file, mode="w") as tar:
        tar.add(GOLDEN / "v1", "v1")
    with lzpdt.open(tmp_path / "a") as file, tarfile.open(fileobj=file, mode="r:") as tar:
        assert tar.extractfile("v1/keys").read() == (GOLDEN / "v1" / "keys").read_bytes()


def test_what_is_flushed_can_be_read_from_a_pipe():
    read_end, write_end = os.pipe()
    with open(read_end, "rb") as source, open(write_end, "wb") as sink:
        reader, writer = lzpdt.open(source), lzpdt.open(sink, "w")
        for line in [b"first\n", b"second\n"]:
            writer.write(line)
            writer.flush()
            assert reader.readline() == line
        writer.close()
        assert not reader.seekable()


def test_files_that_move_a_few_bytes_at_a_time():
    class Narrow(io.RawIOBase):
        def __init__(self):
            self.data = bytearray()

        def write(self, data):
            self.data += data[:7]
            return len(data[:7])

    class OnlyRead:
        def __init__(self, data):
            self.data = io.BytesIO(data)

        def read(self, size):
            return self.data.read(1)

    narrow = Narrow()
    with lzpdt.open(narrow, "w") as file:
        file.write(prose(3000))
    assert lzpdt.open(OnlyRead(narrow.data)).read() == prose(3000)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("format", FORMATS)
def test_an_exception_of_the_file_loses_nothing(format, threads):
    class Moody(io.BytesIO):
        fails_beyond = 100_000

        def read(self, size):
            if self.tell() > self.fails_beyond:
                self.fails_beyond = sys.maxsize
                raise ConnectionResetError
            return super().read(min(size, 5000))

    text = prose(700_000)
    file = Moody(lzpdt.compress(text, 1, format=format, block_size=30_000))
    reader = lzpdt.open(file, threads=threads)
    with pytest.raises(ConnectionResetError):
        reader.read()
    assert (reader.tell(), reader.read()) == (0, text)


def test_a_failed_write_never_leaves_a_file_that_looks_whole():
    class FullOnce(io.BytesIO):
        is_full = False

        def write(self, data):
            if self.is_full:
                self.is_full = False
                raise OSError("disk full")
            return super().write(data)

    file = FullOnce()
    with lzpdt.open(file, "w") as writer:
        writer.write(b"first")
        writer.flush()
        file.is_full = True
        writer.write(b"second")
        with pytest.raises(OSError, match="disk full"):
            writer.flush()
        with pytest.raises(OSError, match="earlier write"):
            writer.write(b"third")
    with pytest.raises(EOFError):
        lzpdt.decompress(file.getvalue())


def test_faults_name_the_file_and_the_cause(tmp_path):
    frame, path = lzpdt.compress(prose(3000)), tmp_path / "bad\udcff"
    for data, error, cause in [
        (b"", EOFError, "cut short at byte 0"),
        (frame[:-9], lzpdt.TruncatedError, "cut short"),
        (frame + b"junk", OSError, "trailing garbage"),
        (gzip.compress(b""), ValueError, "this is gzip data"),
    ]:
        path.write_bytes(data)
        with lzpdt.open(path) as file, pytest.raises(error, match=rf"bad\\udcff: .*{cause}"):
            file.read()
    with pytest.raises(lzpdt.FormatError, match="limit of 2999 bytes"):
        lzpdt.decompress(frame, max_output=2999)
    with pytest.raises(MemoryError, match="over the limit of 10"):
        lzpdt.decompress(frame, memory_limit=10)
    with pytest.raises(TypeError, match="binary mode"):
        lzpdt.open(io.StringIO("text")).read()
    with pytest.raises(TypeError, match="a path or a file"):
        lzpdt.open(7)


@pytest.mark.parametrize("level", [1, 9])
def test_damage_is_an_exception_or_makes_no_difference(level):
    text = prose(1500)
    frame = lzpdt.compress(text, level, block_size=600)
    for index in range(len(frame)):
        damaged = bytearray(frame)
        damaged[index] ^= 1 << index % 8
        reader = lzpdt.open(io.BytesIO(damaged))
        try:
            reader.seek(1)
            rest = reader.read()
        except lzpdt.FormatError:
            continue
        assert rest == text[1:]


def test_a_failed_seek_leaves_what_is_whole_readable():
    text = prose(700_000)
    reader = lzpdt.open(io.BytesIO(lzpdt.compress(text, 1, block_size=250_000)[:-100]))
    assert reader.read(10) == text[:10]
    with pytest.raises(EOFError):
        reader.seek(0, io.SEEK_END)
    assert reader.read(400_000) == text[10:400_010]
    assert (reader.seek(7), reader.read(9)) == (7, text[7:16])


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells the library its limits")
@pytest.mark.parametrize("block_size", [1 << 20, 200 << 20])
def test_a_bomb_raises_memory_error(tmp_path, block_size):
    frame = lzpdt.compress(bytes(block_size), 1, block_size=block_size)
    (tmp_path / "bomb").write_bytes(frame * (1 + (1 << 30) // block_size))
    script = """if True:
        import lzpdt, resource, sys
        used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + (100 << 20),) * 2)
        try:
            lzpdt.open(sys.argv[1], memory_limit=1 << 40).read()
        except MemoryError:
            print("refused")"""
    assert (
        subprocess.check_output([sys.executable, "-c", script, tmp_path / "bomb"]) == b"refused\n"
    )


def test_reading_while_the_interpreter_ends_does_not_panic():
    script = """if True:
        import io, lzpdt
        class Late:
            def __init__(self):
                self.file = lzpdt.open(io.BytesIO(lzpdt.compress(b"text")))
            def __del__(self, print=print, OSError=OSError):
                try:
                    print(self.file.read())
                except OSError as error:
                    print(error)
        late = Late()"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True)
    assert done.stderr == b""
    assert done.stdout in (b"b'text'\n", b"the interpreter is shutting down\n")


def test_closed_files_refuse():
    reader, writer = lzpdt.open(io.BytesIO(lzpdt.compress(b"a"))), lzpdt.open(io.BytesIO(), "w")
    with pytest.raises(io.UnsupportedOperation):
        writer.read()
    for file in (reader, writer) * 2:
        file.close()
    for call in (reader.read, reader.tell, writer.flush, lambda: writer.write(b"a")):
        with pytest.raises(ValueError, match="closed"):
            call()


@pytest.mark.parametrize("url", ["memory://a.lzpdt", "memory://a.Z", "{}/a.lzpdt", "{}/a.Z"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_fsspec_goes_by_the_suffix(tmp_path, url, encoding):
    url = url.format(tmp_path)
    with fsspec.open(url, "wt", compression="infer", encoding=encoding) as file:
        file.write("żółć\n" * 99)
    with fsspec.open(url) as file:
        data = file.read()
    assert lzpdt.decompress(data) == ("żółć\n" * 99).encode(encoding)
    assert data.startswith(b"\x1f\x9d") == url.endswith(".Z")
    with fsspec.open(url, "rt", compression="infer", encoding=encoding) as file:
        assert list(file) == ["żółć\n"] * 99


def test_fsspec_is_not_needed():
    script = "import sys; sys.modules['fsspec'] = None; import lzpdt; print(lzpdt.Set('a'))"
    assert subprocess.check_output([sys.executable, "-c", script]) == b"Set({'a'})\n"
