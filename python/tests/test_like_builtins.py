"""The methods of `set` and `dict`."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import lzpdt
from support import words

KEYS = st.lists(st.text("ab", max_size=2), max_size=6)


@given(KEYS, st.lists(KEYS, max_size=3), st.sampled_from([list, iter, set, lzpdt.Set]))
def test_set_methods(keys, others, kind):
    names = {"union": "update", "intersection": None, "difference": None}
    cases = [(name, update, others) for name, update in names.items()]
    for name, update, lists in cases + [("symmetric_difference", None, [o]) for o in others]:
        ours, expected = lzpdt.Set(keys), getattr(set(keys), name)(*lists)
        result = getattr(ours, name)(*map(kind, lists))
        assert (result, type(result), ours) == (expected, lzpdt.Set, set(keys))
        assert result is not ours
        getattr(ours, update or f"{name}_update")(*map(kind, lists))
        assert ours == expected
    for other in others:
        assert lzpdt.Set(keys).issubset(kind(other)) == set(keys).issubset(other)
        assert lzpdt.Set(keys).issuperset(kind(other)) == set(keys).issuperset(other)


def test_items_of_other_types_are_absent():
    ours = lzpdt.Set("ab")
    assert (ours.intersection(["a", 1]), ours.difference(["a", None])) == ({"a"}, {"b"})
    assert ours.issubset(["a", "b", 1])
    assert not ours.issuperset(["a", 1])


@pytest.mark.parametrize("kind", [lzpdt.Set, lzpdt.Interner, lzpdt.Map.fromkeys])
def test_removing_a_prefix_of_many_keys(kind):
    ours = kind(["a", "c", *(f"b{word}" for word in words(20_000))])
    assert (ours.remove_prefix("b"), list(ours), ours.remove_prefix("b")) == (20_000, ["a", "c"], 0)
