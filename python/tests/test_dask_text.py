"""Splitting files for Dask, and the shuffle, on this thread."""

import gzip
import io
import random

import dask
import fsspec
import pytest

import lzpdt
import lzpdt.dask
from lzpdt.dask._shuffle import shuffle

BLOCK = 1024


@pytest.fixture(autouse=True)
def on_this_thread():
    with dask.config.set(scheduler="synchronous"):
        yield


def lines_of(data, encoding="utf-8"):
    return list(io.TextIOWrapper(io.BytesIO(data), encoding))


@pytest.mark.parametrize("seed", range(8))
def test_each_line_is_in_one_partition(seed, tmp_path):
    generator = random.Random(seed)
    # With these lengths, lines often end just before, at and just after the end of a block.
    lengths = generator.choices([0, 1, BLOCK - 2, BLOCK - 1, BLOCK, 3 * BLOCK], k=20)
    ends = generator.choices(["\n", "\n", "\r\n", "ż\n", "\r"], k=20)
    text = "".join(chr(97 + row) * lengths[row] + ends[row] for row in range(20))
    data = text.encode()[: -1 if seed % 2 else None]
    (tmp_path / "a.lzpdt").write_bytes(lzpdt.compress(data, block_size=BLOCK))
    for blocks in (1, 3):
        bag = lzpdt.dask.read_text(tmp_path / "a.lzpdt", blocksize=blocks * BLOCK)
        assert bag.npartitions == -(-len(data) // (blocks * BLOCK))
        assert bag.compute() == lines_of(data)


def test_a_file_that_cannot_be_split_is_one_partition(tmp_path):
    text = "".join(f"żółw {number}\n" for number in range(2000))
    data = text.encode()
    files = {
        "a.Z": lzpdt.compress(data, format="z"),
        "b.gz": gzip.compress(data),
        "c.lzpdt": lzpdt.compress(data, block_size=BLOCK, window=4 * BLOCK),
        "d.lzpdt": lzpdt.compress(b""),
        "e.txt": data,
    }
    for name, contents in files.items():
        (tmp_path / name).write_bytes(contents)
    bag = lzpdt.dask.read_text(f"{tmp_path}/*", blocksize="1KiB")
    assert (bag.npartitions, bag.compute()) == (5, lines_of(data) * 4)
    for encoding, is_split in [("utf-16-le", False), ("utf-8-sig", True)]:
        (tmp_path / "f.lzpdt").write_bytes(lzpdt.compress(text.encode(encoding), block_size=BLOCK))
        bag = lzpdt.dask.read_text(tmp_path / "f.lzpdt", blocksize=BLOCK, encoding=encoding)
        assert (bag.npartitions > 1, bag.compute()) == (is_split, lines_of(data))


def test_a_file_that_is_cut_short_is_named(tmp_path):
    (tmp_path / "cut.lzpdt").write_bytes(lzpdt.compress(b"line\n" * 999, block_size=BLOCK)[:-1])
    with pytest.raises(lzpdt.TruncatedError, match=r"cut\.lzpdt"):
        lzpdt.dask.read_text(tmp_path / "cut.lzpdt", blocksize=1).compute()


@pytest.mark.parametrize(("sources", "shards"), [(1, 1), (3, 64), (40, 2), (40, 70)])
def test_the_shuffle_gives_each_shard_its_items(sources, shards):
    def pieces(source):
        return [[(shard, source)] for shard in range(shards)]

    results = shuffle([dask.delayed(pieces)(source) for source in range(sources)], shards)
    expected = [[(shard, source) for source in range(sources)] for shard in range(shards)]
    assert list(dask.compute(*results)) == expected


@pytest.mark.parametrize("shards", [2, 64])
def test_each_shard_has_a_partition_of_its_own(shards, tmp_path):
    (tmp_path / "keys").write_text("".join(f"{number}\n" for number in range(2000)))
    lines = lzpdt.dask.ShardedSet.build(tmp_path / "shards", tmp_path / "keys", shards=shards)
    sizes = dask.compute(
        *(dask.delayed(len)(part) for part in lines.lookup(tmp_path / "keys").to_delayed())
    )
    assert (len(sizes), sum(sizes), len(lines), min(sizes) > 0) == (shards, 2000, 2000, True)


def test_a_bag_can_be_used_twice_and_sent_to_another_process(tmp_path):
    (tmp_path / "a.lzpdt").write_bytes(lzpdt.compress(b"line\n" * 999, block_size=BLOCK))
    bag = lzpdt.dask.read_text(tmp_path / "a.lzpdt", blocksize=1)
    assert dask.compute(bag.count(), bag.map(len).sum()) == (999, 5 * 999)
    assert bag.compute(scheduler="processes", num_workers=1) == ["line\n"] * 999


def test_a_remote_file_is_fetched_about_twice_whatever_its_parts():
    lines = [f"{random.Random(row).getrandbits(400):x}\n" for row in range(100_000)]
    data, fetched = lzpdt.compress("".join(lines).encode(), 1, block_size=200_000), []

    class Store(fsspec.AbstractFileSystem):
        def info(self, path, **_):
            return {"name": path, "size": len(data), "type": "file"}

        def cat_file(self, path, start=None, end=None, **_):
            fetched.append(len(data[start:end]))
            return data[start:end]

    fsspec.register_implementation("counting", Store, clobber=True)
    bag = lzpdt.dask.read_text("counting://a.lzpdt", blocksize=600_000)
    assert (bag.npartitions > 15, bag.compute()) == (True, lines)
    assert (sum(fetched) < 2 * len(data), len(fetched) < 20 * bag.npartitions) == (True, True)
