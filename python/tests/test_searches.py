import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

import lzpdt

KEYS = st.text("abé", max_size=4)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("searches") / "dict"


@given(st.dictionaries(KEYS, st.integers(-2, 2)), KEYS, KEYS, st.integers(0, 5))
def test_maps_and_views_answer_as_a_scan_does(path, model, prefix, stop, count):
    pairs = sorted(model.items())
    under = [pair for pair in pairs if pair[0].startswith(prefix)]
    in_memory = lzpdt.Map(model)
    in_memory.save(path)
    with lzpdt.MapView(path) as view:
        for subject in (in_memory, view):
            assert subject.count_with_prefix(prefix) == len(under)
            assert subject.count_range(prefix, stop) == sum(prefix <= key < stop for key in model)
            assert subject.count_range() == len(model)
            top = sorted(under, key=lambda pair: -pair[1])[:count]
            assert subject.top_with_prefix(prefix, count) == top
            matches = [pair for pair in pairs if re.search(f"{prefix}.$", pair[0])]
            assert subject.search(f"{prefix}.$") == matches
            assert subject.search(f"{prefix}.$", limit=count) == matches[:count]
        assert [view.select(view.rank(key)) for key, _ in pairs] == pairs


def test_a_fuzzy_search_gives_distances(path):
    words = lzpdt.Set(["café", "cafés", "face", "safe"])
    words.save(path)
    with lzpdt.SetView(path) as view:
        for subject in (words, view):
            assert subject.fuzzy("acfé") == [("café", 1)]
            assert subject.fuzzy("café", 2) == [("café", 0), ("cafés", 1), ("safe", 2)]
            assert subject.fuzzy("kaf", prefix=True, limit=2) == [("café", 1), ("cafés", 1)]
            assert subject.search("^.af") == ["café", "cafés", "safe"]
    assert lzpdt.Interner([b"ab", b"ba"], key_type=bytes).fuzzy(b"ab") == [
        (b"ab", 0, 0),
        (b"ba", 1, 1),
    ]


def test_ranks_behave_as_indexes_do(path):
    lzpdt.Set(["b", "a"]).save(path)
    with lzpdt.SetView(path) as view:
        assert [view.select(rank) for rank in (0, 1, -1, -2)] == ["a", "b", "b", "a"]
        for rank in (2, -3, 1 << 70):
            with pytest.raises(IndexError):
                view.select(rank)
        with pytest.raises(KeyError):
            view.rank("c")


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda words: words.fuzzy("a", 4), "the limit is 3"),
        (lambda words: words.fuzzy("a", -1), "distance"),
        (lambda words: words.fuzzy("\udcff"), "UTF-8"),
        (lambda words: words.search("a("), "unclosed group"),
        (lambda words: words.search("a[ab]{30}$"), "too large"),
        (lambda words: words.search("a", limit=-1), "limit"),
        (lambda words: words.top_with_prefix("", -1), "count"),
    ],
)
def test_a_bad_query_is_a_value_error(ask, message):
    with pytest.raises(ValueError, match=message):
        ask(lzpdt.Map({"a": 1}))
