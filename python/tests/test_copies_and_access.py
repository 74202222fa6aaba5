"""What a copy, a pickle and a saved file keep."""

import copy
import os
import pickle
import shutil
import subprocess

import pytest

import lzpdt


class TaggedSet(lzpdt.Set):
    __slots__ = ("__hidden", "tag", "unset")


class TaggedMap(lzpdt.Map):
    __slots__ = "tag"


class TaggedView(lzpdt.SetView):
    __slots__ = ("tag",)


def pickled(original):
    return pickle.loads(pickle.dumps(original))


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, pickled])
def test_slots_and_attributes_are_kept(tmp_path, duplicate):
    lzpdt.Set("a").save(tmp_path / "keys")
    for original in (TaggedSet("a"), TaggedMap({"a": 1}), TaggedView(tmp_path / "keys")):
        original.tag, original.note = [5], "text"
        twin = duplicate(original)
        assert (type(twin), twin, twin.tag, twin.note) == (type(original), original, [5], "text")
        assert (twin.tag is original.tag) == (duplicate is copy.copy)
        assert not hasattr(twin, "unset")


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy])
def test_the_copy_of_a_view_has_the_same_file(tmp_path, duplicate):
    lzpdt.Set(["old"]).save(tmp_path / "keys")
    with lzpdt.SetView(tmp_path / "keys") as view:
        lzpdt.Set(["new"]).save(tmp_path / "keys")
        twin = duplicate(view)
    assert twin == {"old"}


def test_the_released_pickle_of_a_view_loads(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    lzpdt.Set("a").save("keys")
    released = (
        b"cfunctools\npartial\n(clzpdt\nSetView\ntR(clzpdt\nSetView\n(t(dVkey_type\n"
        b"c__builtin__\nbytes\nsNtb(Vkeys\ntR."
    )
    assert pickle.loads(released) == {b"a"}


@pytest.mark.skipif(not shutil.which("setfacl"), reason="it needs setfacl")
def test_saving_keeps_the_owner_the_access_list_and_the_attributes(tmp_path):
    path = tmp_path / "keys"
    lzpdt.Set("a").save(path)
    if os.geteuid() == 0:
        os.chown(path, 1234, 1234)
    os.setxattr(path, "user.note", b"kept")
    subprocess.check_call(["setfacl", "-m", "u:4321:rw,g::-,o::-", path])
    before = subprocess.check_output(["getfacl", "-p", path])
    lzpdt.Set("b").save(path)
    assert subprocess.check_output(["getfacl", "-p", path]) == before
    assert (os.getxattr(path, "user.note"), lzpdt.Set.load(path)) == (b"kept", {"b"})
