import array
import csv
import mmap
import pickle
from typing import get_args

import pytest
from hypothesis import given
from hypothesis import strategies as st

import lzpdt
from lzpdt._factors import Algorithm, Layout, Trie
from support import prose


def spelled(factors):
    """The text, from nothing but the parts."""
    text = bytearray()
    for factor in factors:
        assert factor.start == len(text)
        for part in filter(None, (factor.first, factor.second)):
            match part:
                case ("byte", value):
                    text.append(value)
                    continue
                case ("factor", number):
                    start, length = factors[number][:2]
                case ("extended", number):
                    start, length = factors[number].start, factors[number].length + 1
                case ("prefix", number, length):
                    start = factors[number].start
                case ("repeat", length):
                    start = factor.start
                case ("text", start, length):
                    pass
            for index in range(start, start + length):
                text.append(text[index])
        assert factor.start + factor.length == len(text)
    return text


@pytest.mark.parametrize(
    ("algorithm", "expected"),
    [
        ("lzd", "ab ba abab aab a$"),
        ("lz78", "a ab aa b ba bb a"),
        ("lzmw", "a b ab bab abbab b"),
        ("fpa78", "a ab a abb abba"),
    ],
)
def test_known_factors(algorithm, expected):
    text = expected.replace(" ", "")
    factors = lzpdt.factorize(text.encode(), algorithm)
    assert " ".join(text[start : start + length] for start, length, *_ in factors) == expected
    assert pickle.loads(pickle.dumps(factors)) == factors


@pytest.mark.parametrize("algorithm", get_args(Algorithm))
@given(
    st.text("abc", max_size=200), st.sampled_from(get_args(Trie)), st.sampled_from(get_args(Layout))
)
def test_the_parts_spell_the_text_on_any_trie(algorithm, text, trie, layout):
    data = text.encode()
    factors = lzpdt.factorize(data, algorithm, trie=trie, layout=layout)
    assert spelled(factors) == data
    assert len(factors) == lzpdt.count_factors(data, algorithm)


def test_the_command_has_the_same_factors(command):
    text = prose(700_000)
    lines = command("factorize", "-q", "-a", "lzdr", "--parts", "-", stdin=text).decode()
    shown = lambda part: ":".join(map(str, part or "-"))  # noqa: E731
    factors = lzpdt.factorize(text, "lzdr")
    assert [f"{a}\t{b}\t{shown(c)}\t{shown(d)}" for a, b, c, d in factors] == lines.splitlines()


def test_counts_of_the_canterbury_corpus(samples):
    with open(samples / "canterbury-factors.tsv") as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    assert rows
    for row in rows:
        data = (samples / "canterbury" / row["file"]).read_bytes()
        for algorithm in ("lz78", "lzw", "lzd"):
            assert lzpdt.count_factors(data, algorithm) == int(row[algorithm])


@pytest.mark.filterwarnings("ignore:the items have 2 bytes")
def test_any_buffer_is_taken():
    mapped = mmap.mmap(-1, 5 << 20)
    for data in (mapped, array.array("H", range(999)), memoryview(prose(3000))[::-3]):
        assert lzpdt.factorize(data) == lzpdt.factorize(bytes(data))


def test_wrong_arguments():
    for option, value in [("algorithm", "lzw"), ("trie", "plain-fk"), ("layout", "node")]:
        with pytest.raises(ValueError, match=f"unknown {option} .*{value}"):
            lzpdt.count_factors(b"", **{option: "other"})
    with pytest.raises(TypeError, match="bytes-like"):
        lzpdt.factorize("text")


@pytest.mark.parametrize("function", [lzpdt.count_factors, lzpdt.factorize])
def test_wide_items_get_a_warning_that_names_the_cure(function):
    numbers = array.array("q", [1, 0, 0, 1])
    with pytest.warns(UserWarning, match=r"8 bytes each.*tobytes") as warned:
        assert function(numbers) == function(numbers.tobytes())
    assert [warning.filename for warning in warned] == [__file__]


@pytest.mark.parametrize("algorithm", get_args(Algorithm))
def test_exact_factors_can_be_compressed(algorithm, tmp_path):
    text = prose(50_000)
    frame = lzpdt.compress(text, algorithm=algorithm, exact=True)
    assert len(lzpdt.compress(text)) < len(frame) < len(text)
    assert lzpdt.decompress(frame) == text
    with lzpdt.open(tmp_path / "file", "wb", algorithm=algorithm, exact=True) as file:
        file.write(text)
    assert (tmp_path / "file").read_bytes() == frame


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"algorithm": "zip"}, "unknown algorithm"),
        ({"exact": True, "window": 4096}, "a window needs"),
        ({"algorithm": "lzw", "reference": lzpdt.Reference(b"old")}, "a reference needs"),
        ({"exact": True, "format": "z"}, "always LZW"),
        ({"algorithm": "lzd", "format": "z"}, "always LZW"),
    ],
)
def test_options_that_need_the_default_parse_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        lzpdt.compress(b"text", **options)
