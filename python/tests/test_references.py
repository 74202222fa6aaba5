"""Windows, patches, dictionaries and flushes."""

import gzip
import io
import logging
import pickle
import random

import pytest

import lzpdt
from support import GOLDEN, prose, words


def records(count, seed):
    generator = random.Random(seed)
    names = words(500)
    return [
        f'{{"user":"{generator.choice(names)}","status":"delivered",'
        f'"carrier":"post","grams":{generator.randrange(9000)}}}'.encode()
        for _ in range(count)
    ]


def test_a_trained_dictionary_shrinks_records_and_travels():
    trained = lzpdt.Reference.train(iter(records(2000, 1)), size=8000)
    assert trained.is_trained
    assert len(bytes(trained)) <= 8000
    others = [lzpdt.Reference.from_dictionary(bytes(trained)), pickle.loads(pickle.dumps(trained))]
    for record in records(50, 2):
        frame = lzpdt.compress(record, reference=trained)
        assert len(frame) < len(record) / 2
        assert frame == lzpdt.compress(bytearray(record), reference=trained)
        assert [lzpdt.decompress(frame, reference=other) for other in others] == [record] * 2


def test_a_pickle_keeps_a_dictionary_that_is_used_as_plain_bytes():
    plain = lzpdt.Reference((GOLDEN / "v1" / "records.trained").read_bytes())
    copy = pickle.loads(pickle.dumps(plain))
    assert (copy.checksum, copy.is_trained) == (plain.checksum, False)


def test_a_patch_is_the_command_s_and_seeks(tmp_path, command):
    old = prose(300_000)
    new = old[:1000] + b"news" + old[1000:]
    (tmp_path / "old").write_bytes(old)
    reference = lzpdt.Reference(old)
    with lzpdt.open(tmp_path / "patch", "wb", reference=reference) as file:
        file.write(new)
    patch = (tmp_path / "patch").read_bytes()
    assert patch == command("--patch-from", tmp_path / "old", stdin=new)
    assert lzpdt.decompress(patch, reference=reference) == new
    with lzpdt.open(tmp_path / "patch", reference=reference) as file:
        assert (file.seek(1000), file.read(4)) == (1000, b"news")
    # Appending reads only the headers, and so needs no reference.
    with lzpdt.open(tmp_path / "patch", "ab") as file:
        file.write(b"more")
    with lzpdt.open(tmp_path / "patch", reference=reference) as file:
        assert file.read() == new + b"more"


def test_a_missing_or_wrong_reference_and_the_limits_raise():
    reference = lzpdt.Reference(b"some old text")
    frame = lzpdt.compress(b"some old text, again", reference=reference)
    with pytest.raises(lzpdt.FormatError, match="needs the old version or the dictionary"):
        lzpdt.decompress(frame)
    with pytest.raises(lzpdt.FormatError, match="another old version or dictionary"):
        lzpdt.decompress(frame, reference=lzpdt.Reference(b"other"))
    with pytest.raises(lzpdt.FormatError, match="limit of 5"):
        lzpdt.decompress(frame, reference=reference, max_output=5)


def test_wrong_arguments_raise_before_a_file_is_emptied(tmp_path):
    (path := tmp_path / "kept").write_bytes(b"kept")
    for error, options in [
        (TypeError, {"reference": b"bytes"}),
        (ValueError, {"window": -1}),
        (ValueError, {"window": 2**31 + 1}),
        (ValueError, {"window": 27}),
        (ValueError, {"window": 1024, "format": "z"}),
        (ValueError, {"reference": lzpdt.Reference(b""), "format": "z"}),
    ]:
        with pytest.raises(error):
            lzpdt.open(path, "wb", **options)
    assert path.read_bytes() == b"kept"


def test_wrong_samples_and_dictionaries_raise():
    with pytest.raises(TypeError, match="must be bytes, not str"):
        lzpdt.Reference.train(["text"])
    with pytest.raises(ValueError, match="samples are empty"):
        lzpdt.Reference.train([])
    with pytest.raises(ValueError, match="from 256 bytes"):
        lzpdt.Reference.train(iter(lambda: b"endless", None), size=10)
    with pytest.raises(ZeroDivisionError):
        lzpdt.Reference.train(bytes(1 // number) for number in (1, 0))
    with pytest.raises(lzpdt.FormatError, match="damaged"):
        lzpdt.Reference.from_dictionary((GOLDEN / "v1" / "records.trained").read_bytes()[:-1])


def test_a_window_reaches_earlier_blocks():
    data = random.Random(1).randbytes(100_000) * 3
    frame = lzpdt.compress(data, block_size=50_000, window=1 << 20)
    assert len(frame) < 101_000
    assert lzpdt.decompress(frame) == data


def test_a_log_that_is_flushed_at_each_line_is_smaller_than_with_gzip():
    def logged(open_text):
        buffer = io.BytesIO()
        with open_text(buffer, "wt", encoding="utf-8") as file:
            handler = logging.StreamHandler(file)
            for record in records(1000, 1):
                handler.emit(logging.makeLogRecord({"msg": record.decode()}))
        return buffer.getvalue()

    ours, theirs = logged(lzpdt.open), logged(gzip.open)
    assert lzpdt.decompress(ours) == gzip.decompress(theirs)
    assert len(ours) < len(theirs)
