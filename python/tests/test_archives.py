"""Archives through `shutil`."""

import io
import os
import shutil
import tarfile

import pytest

import lzpdt
from support import prose


def test_a_folder_comes_back(tmp_path):
    (tmp_path / "in" / "sub").mkdir(parents=True)
    (tmp_path / "in" / "sub" / "żółw").write_bytes(prose(100_000))
    os.link(tmp_path / "in" / "sub" / "żółw", tmp_path / "in" / "link")
    name = shutil.make_archive(tmp_path / "in" / "all", "lzpdttar", tmp_path / "in")
    assert name == str(tmp_path / "in" / "all.tar.lzpdt")
    with lzpdt.open(name) as file:
        (tmp_path / "all.tar.Z").write_bytes(lzpdt.compress(file.read(), format="z"))
    for number, archive in enumerate((name, tmp_path / "all.tar.Z")):
        out = tmp_path / str(number)
        shutil.unpack_archive(archive, out)
        assert sorted(os.listdir(out)) == ["link", "sub"]
        assert (out / "link").read_bytes() == (out / "sub" / "żółw").read_bytes() == prose(100_000)


def tar_with(name):
    data = io.BytesIO()
    with tarfile.open(fileobj=data, mode="w") as archive:
        archive.addfile(tarfile.TarInfo(name))
    return lzpdt.compress(data.getvalue())


@pytest.mark.parametrize("data", [b"plain", lzpdt.compress(b"no tar"), tar_with("a")[:-1]])
def test_a_bad_archive_is_named(data, tmp_path):
    (tmp_path / "bad.tar.lzpdt").write_bytes(data)
    with pytest.raises(shutil.ReadError, match=r"bad\.tar\.lzpdt"):
        shutil.unpack_archive(tmp_path / "bad.tar.lzpdt", tmp_path / "out")


@pytest.mark.skipif(not hasattr(tarfile, "data_filter"), reason="this Python has no filters")
def test_no_member_lands_outside_the_folder(tmp_path):
    (tmp_path / "a.tar.lzpdt").write_bytes(tar_with("../outside"))
    with pytest.raises(tarfile.OutsideDestinationError):
        shutil.unpack_archive(tmp_path / "a.tar.lzpdt", tmp_path / "out")


def test_compresslevel_is_the_level(tmp_path):
    with lzpdt.open(tmp_path / "a", "wb", compresslevel=1) as file:
        file.write(prose(50_000))
    expected = lzpdt.compress(prose(50_000), 1)
    assert (tmp_path / "a").read_bytes() == expected != lzpdt.compress(prose(50_000))
    assert lzpdt.compress(prose(50_000), compresslevel=1) == expected
    with pytest.raises(TypeError, match="the same option"):
        lzpdt.compress(b"", 1, compresslevel=2)
