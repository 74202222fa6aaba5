import io
import os
import pickle
import resource
import stat

import pytest

import lzpdt
from support import GOLDEN, words

KINDS = [
    (lzpdt.Set, lzpdt.SetView),
    (lzpdt.Map, lzpdt.MapView),
    (lzpdt.Interner, lzpdt.InternerView),
]


def filled(kind, keys):
    return kind(zip(keys, range(-9, len(keys)), strict=False) if kind is lzpdt.Map else keys)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "keys.dict"


@pytest.mark.parametrize("count", [0, 1, 30_000])
@pytest.mark.parametrize(("kind", "view_kind"), KINDS)
def test_a_file_answers_as_its_dictionary(path, kind, view_kind, count):
    ours = filled(kind, words(count))
    ours.save(path)
    with view_kind(path) as view:
        for twin in (kind.load(path), view, pickle.loads(pickle.dumps(view))):
            assert twin == ours
            assert list(reversed(twin)) == list(reversed(ours))
            assert list(twin.range("b", "ga")) == list(ours.range("b", "ga"))
            assert list(twin.with_prefix("ł", reverse=True)) == list(ours.with_prefix("ł"))[::-1]
            assert twin.prefixes_of("bababa") == ours.prefixes_of("bababa")
            assert twin.contains_many(words(40_000)) == ours.contains_many(words(40_000))
    with pytest.raises(ValueError, match="closed"):
        len(view)


def test_the_command_and_the_package_read_each_other(command, path):
    command("dict", "build", "-o", path, stdin=b"pear\ncaf\xe9\nfig\n")
    expected = {"pear": 0, "caf\udce9": 1, "fig": 2}
    for opened in (lzpdt.Interner.load, lzpdt.InternerView, lzpdt.Map.load, lzpdt.MapView):
        assert opened(path) == expected
    assert lzpdt.Set.load(path) == lzpdt.SetView(path) == expected.keys()
    assert lzpdt.InternerView(path, key_type=bytes).key(1) == b"caf\xe9"

    built = path.read_bytes()
    lzpdt.Interner(expected).save(path)
    assert path.read_bytes() == built
    lzpdt.Map({"fig": -5}).save(path)
    assert command("dict", "get", path, "fig", "pear") == b"-5\n-\n"
    lzpdt.Set.load(path).save(path)
    assert command("dict", "list", path) == b"fig\n"


def test_released_files_load(command):
    for version in ("v1", "v2", "v3"):
        path = GOLDEN / version / "interner.dict"
        listed = command("dict", "list", "-z", path)
        for kind, _ in KINDS:
            assert b"".join(key + b"\0" for key in kind.load(path, key_type=bytes)) == listed
    assert "http://www." in lzpdt.Set.load(GOLDEN / "v1" / "set.dict")
    assert "http://www." in lzpdt.SetView(GOLDEN / "v1" / "set.dict")


def test_faults_name_the_file_and_the_cause(path):
    lzpdt.Set("abc").save(path)
    whole = path.read_bytes()
    for data, kinds, error, cause in [
        (whole, KINDS[1:], ValueError, "holds 0-byte values"),
        (whole[:9], KINDS, EOFError, "cut short"),
        (b"", KINDS, lzpdt.FormatError, ""),
        (b"a list\nof keys\n", KINDS, OSError, "not an lzpdt dictionary"),
    ]:
        path.write_bytes(data)
        for opened in (opened for kind, view in kinds for opened in (kind.load, view)):
            with pytest.raises(error, match=f"keys.dict: .*{cause}"):
                opened(path)
    for use in (lzpdt.Set.load, lzpdt.SetView, lzpdt.Set().save):
        with pytest.raises(FileNotFoundError, match=r"missing/keys\.dict"):
            use(path.parent / "missing" / "keys.dict")
    with pytest.raises(OSError, match="regular file"):
        lzpdt.SetView(path.parent)


def test_a_view_finds_damage_when_it_meets_it(path):
    lzpdt.Set(words(30_000)).save(path)
    damaged = bytearray(path.read_bytes())
    damaged[len(damaged) // 2] ^= 1
    path.write_bytes(damaged)
    view = lzpdt.SetView(path)
    for use in (list, lambda view: view.contains_many(words(30_000))):
        with pytest.raises(lzpdt.FormatError, match=r"keys\.dict: .*checksum mismatch"):
            use(view)


def test_saving_replaces_a_file_under_its_view_and_keeps_its_mode(path):
    lzpdt.Set(words(30_000)).save(path)
    path.chmod(0o640)
    link = path.with_name("link")
    link.symlink_to(path)
    view = lzpdt.SetView(path)
    lzpdt.Set("a").save(link)
    assert (view | {"a"}, lzpdt.Set.load(path)) == ({"a", *words(30_000)}, {"a"})
    assert stat.S_IMODE(path.stat().st_mode) == 0o640
    assert sorted(os.listdir(path.parent)) == ["keys.dict", "link"]


def test_a_failed_save_keeps_the_old_file(path):
    path.write_bytes(b"old")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (10, limits[1]))
    try:
        with pytest.raises(OSError, match=r"File too large.*keys\.dict"):
            lzpdt.Set("a").save(path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert (path.read_bytes(), os.listdir(path.parent)) == (b"old", ["keys.dict"])


def test_a_save_has_the_keys_of_its_start():
    ours = lzpdt.Set(words(30_000))

    class Meddling(io.BytesIO):
        def write(self, data):
            ours.clear()
            return super().write(data)

    file = Meddling()
    ours.save(file)
    assert (len(ours), lzpdt.Set.load(io.BytesIO(file.getvalue()))) == (0, set(words(30_000)))
