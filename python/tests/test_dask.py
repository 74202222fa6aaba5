"""The example, on a scheduler with two worker processes."""

import json
import subprocess
import sys
import zlib

import dask.bag
import pytest
from dask.distributed import Client, LocalCluster

import lzpdt
from support import CHECKOUT, words

SCRIPT = CHECKOUT / "python" / "examples" / "distinct_lines.py"


@pytest.fixture(scope="module")
def cluster():
    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        yield cluster


def run(folder, *arguments):
    return subprocess.run(
        [sys.executable, SCRIPT, *arguments],
        cwd=folder,
        capture_output=True,
        encoding="utf-8",
        errors="surrogateescape",
        check=False,
    )


def write(path, lines, **options):
    with lzpdt.open(
        path, "wt", **{"encoding": "utf-8", "errors": "surrogateescape", **options}
    ) as file:
        file.writelines(f"{line}\n" for line in lines)


def test_workers_open_files_by_name_without_an_import(cluster, tmp_path):
    write(tmp_path / "a.lzpdt", ["one", "two"])
    write(tmp_path / "b.Z", ["three"])
    with Client(cluster):
        assert dask.bag.read_text(f"{tmp_path}/*").compute() == ["one\n", "two\n", "three\n"]


def test_distinct_lines_are_sharded_and_found(cluster, tmp_path):
    keys = words(30_000)
    for number in range(9):
        lines = keys[number * 2000 : number * 2000 + 4000]
        write(tmp_path / f"log{number}.{'Z' if number % 2 else 'lzpdt'}", lines)
    write(tmp_path / "log-empty.lzpdt", [])
    write(tmp_path / "log-odd.lzpdt", ["caf\udce9", "", " ", keys[0]])
    write(tmp_path / "log-windows.lzpdt", keys[:9], encoding="utf-16", newline="\r\n")
    (tmp_path / "log-plain").write_text("\n".join(keys[:9]), encoding="utf-8-sig")
    expected, address = {"caf\udce9", " ", *keys[:20_000]}, cluster.scheduler_address

    with Client(cluster) as client:
        client.get_task_stream()
        built = run(tmp_path, "build", "shards", "log*", "--shards", "5", "--scheduler", address)
        assert built.stdout == f"{len(expected)} distinct lines\n", built.stderr
        assert len({task["worker"] for task in client.get_task_stream()}) == 2
    assert json.loads((tmp_path / "shards" / "manifest.json").read_text())["shards"] == 5
    encoded = [key.encode(errors="surrogateescape") for key in expected]
    for number in range(5):
        shard = lzpdt.SetView(tmp_path / "shards" / f"{number:05}.dict", key_type=bytes)
        assert shard == {key for key in encoded if zlib.crc32(key) % 5 == number}

    wanted = ["caf\udce9", *keys[19_000:21_000]]
    write(tmp_path / "wanted.lzpdt", wanted * 2)
    # The second is not a local path to fsspec, and so is loaded as from a remote store.
    for folder in ("shards", f"simplecache::file://{tmp_path}/shards"):
        found = run(tmp_path, "lookup", folder, "wanted.lzpdt", "--scheduler", address)
        assert sorted(found.stdout.splitlines()) == sorted(
            f"{'+' if key in expected else '-'}\t{key}" for key in wanted
        ), found.stderr

    again = run(tmp_path, "build", "shards", "log*", "--scheduler", address)
    assert (again.returncode, "already has shards" in again.stderr) == (1, True)


def test_without_an_address_it_starts_its_own_workers(tmp_path):
    write(tmp_path / "a.Z", "abca")
    assert run(tmp_path, "build", "shards", "a.Z").stdout == "3 distinct lines\n"
    assert len(list((tmp_path / "shards").glob("*.dict"))) == 16


def test_a_damaged_file_is_named_and_leaves_no_manifest(cluster, tmp_path):
    (tmp_path / "cut.lzpdt").write_bytes(lzpdt.compress(b"line\n")[:-1])
    built = run(tmp_path, "build", "shards", "*.lzpdt", "--scheduler", cluster.scheduler_address)
    assert (built.returncode, "cut.lzpdt: the data is cut short" in built.stderr) == (1, True)
    assert not (tmp_path / "shards" / "manifest.json").exists()
    built = run(tmp_path, "build", "shards", "absent", "--scheduler", cluster.scheduler_address)
    assert (built.returncode, "absent: matches no file" in built.stderr) == (1, True)
