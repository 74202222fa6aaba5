import copy
import gc
import operator
import pickle
import sys
import weakref
from collections.abc import Mapping, MutableMapping, MutableSet

import pytest
from hypothesis import given
from hypothesis import strategies as st

import lzpdt
from support import words

TEXTS = st.text("ab\0é\U0001f600", max_size=5)
BYTES = st.lists(st.sampled_from(b"a\0\xc3\xff"), max_size=5).map(bytes)
VALUES = st.integers(-(2**63), 2**63 - 1)
OPERATORS = ["or_", "and_", "sub", "xor", "le", "lt", "ge", "eq", "ior", "iand", "isub", "ixor"]


def outcome(call, *arguments):
    try:
        return call(*arguments)
    except KeyError as error:
        return error.args


@pytest.mark.parametrize(("key_type", "keys"), [(str, TEXTS), (bytes, BYTES)])
@given(data=st.data())
def test_a_map_acts_as_a_dict(key_type, keys, data):
    ours, plain = lzpdt.Map(key_type=key_type), {}
    steps = st.one_of(
        st.tuples(st.sampled_from(["__setitem__", "setdefault", "get", "pop"]), keys, VALUES),
        st.tuples(st.sampled_from(["__getitem__", "__delitem__", "__contains__", "pop"]), keys),
        st.tuples(
            st.just("update"), st.lists(st.tuples(keys, VALUES)) | st.dictionaries(keys, VALUES)
        ),
    )
    for name, *arguments in data.draw(st.lists(steps)):
        assert outcome(getattr(ours, name), *arguments) == outcome(getattr(plain, name), *arguments)
    items = sorted(plain.items())
    assert (ours == plain, plain == ours, len(ours)) == (True, True, len(plain))
    assert list(ours.items()) == list(zip(ours, ours.values(), strict=True)) == items
    assert list(reversed(ours.items())) == items[::-1]

    a, b = data.draw(keys), data.draw(keys)
    assert list(ours.range(a, b)) == [item for item in items if a <= item[0] < b]
    assert list(ours.range(stop=b, reverse=True)) == [item for item in items[::-1] if item[0] < b]
    assert list(ours.with_prefix(a)) == [item for item in items if item[0].startswith(a)]
    prefixes = [item for item in items if (a + b).startswith(item[0])]
    assert ours.prefixes_of(a + b) == prefixes
    assert ours.longest_prefix_of(a + b) == (prefixes[-1] if prefixes else None)
    assert ours.get_many([a, b, None], "no") == [plain.get(key, "no") for key in [a, b, None]]


@given(
    st.sets(BYTES),
    st.sets(BYTES),
    st.sampled_from(OPERATORS),
)
def test_a_set_has_the_operators_of_set(a, b, name):
    apply = getattr(operator, name)
    expected = apply(set(a), b)
    ours = lambda keys: lzpdt.Set(keys, key_type=bytes)  # noqa: E731
    assert apply(ours(a), ours(b)) == apply(ours(a), b) == apply(set(a), ours(b)) == expected


def test_many_keys_from_a_generator():
    keys = words(60_000)
    ours = lzpdt.Set(key for key in keys[:50_000])
    assert isinstance(ours, MutableSet)
    assert list(ours) == list(reversed(ours))[::-1] == sorted(keys[:50_000])
    assert ours.contains_many(iter(keys)) == [True] * 50_000 + [False] * 10_000
    assert 50_000 < sys.getsizeof(ours) < 50_000 * 16
    assert [ours.pop(), ours.pop()] == sorted(keys[:50_000])[:2]
    ours.clear()
    assert (len(ours), sys.getsizeof(ours) < 1000) == (0, True)


def test_strings_do_not_grow_by_being_keys():
    key = "żółć" * int("9")
    size = sys.getsizeof(key)
    assert key in lzpdt.Set([key])
    assert sys.getsizeof(key) == size


def test_an_interner_numbers_keys_as_they_come():
    keys = words(20_000)
    ids = lzpdt.Interner(keys[:10])
    assert isinstance(ids, Mapping)
    assert ids.intern_many(keys + keys[:3]) == [*range(20_000), 0, 1, 2]
    assert [ids.key(number) for number in range(20_000)] == list(keys)
    assert (ids.remove(keys[5]), ids.intern(keys[5]), ids[keys[5]]) == (5, 20_000, 20_000)
    assert ids.next_id == 20_001
    for absent in (5, -1, 2**32, 2**70):
        with pytest.raises(KeyError):
            ids.key(absent)
    with pytest.raises(KeyError):
        ids.remove("absent")
    with pytest.raises(TypeError):
        ids["a"] = 1


def test_text_holds_any_bytes_as_file_names_do():
    ours = lzpdt.Set(["caf\udce9", "café"])
    assert list(ours) == ["café", "caf\udce9"]
    # The second would be another name for "é".
    for key in ("\ud800", "caf\udcc3\udca9"):
        assert key not in ours
        with pytest.raises(UnicodeEncodeError):
            ours.add(key)


def test_keys_and_values_of_the_wrong_kind():
    ours = lzpdt.Map({"": 1}, key_type=str)
    assert isinstance(ours, MutableMapping)
    assert ours.contains_many([b"", 0, None, ""]) == [False, False, False, True]
    assert outcome(ours.__getitem__, (1, 2)) == ((1, 2),)
    for key, value, error, message in [
        (b"a", 1, TypeError, "key_type=bytes"),
        ("a", 1.0, TypeError, "integer"),
        ("a", 2**63, OverflowError, "2\\*\\*63"),
    ]:
        with pytest.raises(error, match=message):
            ours[key] = value
    with pytest.raises(ValueError, match="a key and a value"):
        ours.update([["a", 1, 2]])
    with pytest.raises(TypeError, match="must be bytes, not str"):
        lzpdt.Set(["a"], key_type=bytes)
    with pytest.raises(ValueError, match="key_type"):
        lzpdt.Set(key_type=int)
    assert {1, "a", "b"} - lzpdt.Set("a") == {1, "b"}
    for call in (lzpdt.Set().pop, lzpdt.Map().popitem, lambda: lzpdt.Set().remove("a")):
        with pytest.raises(KeyError):
            call()
    assert ours == {"": 1} != lzpdt.Map({"": 2})
    assert lzpdt.Set([bytearray(b"a"), memoryview(b"b")], key_type=bytes) == {b"a", b"b"}


def test_keys_before_an_exception_are_kept():
    ours = lzpdt.Set()
    with pytest.raises(TypeError):
        ours.update(["a", "b", 3, "c"])
    with pytest.raises(ZeroDivisionError):
        ours.update(str(1 // number) for number in (1, 0))
    assert ours == {"a", "b", "1"}


def test_an_iterable_may_use_the_dictionary_that_it_fills():
    ours = lzpdt.Set()
    ours.update(key for key in words(20_000) if key not in ours and ours.add("!") is None)
    ours.update(ours)
    assert ours == {"!", *words(20_000)}


@pytest.mark.parametrize("taken", [0, 1, 100])
@pytest.mark.parametrize(
    "iterate", [iter, reversed, lambda ours: iter(ours.values()), lzpdt.Map.range]
)
@pytest.mark.parametrize(
    "change",
    [
        lambda ours: ours.update(new=1),
        lzpdt.Map.popitem,
        lzpdt.Map.clear,
        lambda ours: (ours.popitem(), ours.update(new=1)),
    ],
)
def test_a_change_of_keys_during_iteration_raises(change, iterate, taken):
    ours = lzpdt.Map(dict.fromkeys(words(100), 0))
    iterator = iterate(ours)
    for _ in range(taken):
        next(iterator)
    change(ours)
    with pytest.raises(RuntimeError, match="changed during iteration"):
        next(iterator)


def test_values_may_change_during_iteration():
    keys = sorted(words(100))
    ours = lzpdt.Map(dict.fromkeys(keys, 0))
    for (_, value), following in zip(ours.items(), keys[1:], strict=False):
        ours[following] = value + 1
    assert list(ours.values()) == list(range(100))


class Tagged(lzpdt.Set):
    def __init__(self, tag):
        super().__init__([b"key"], key_type=bytes)
        self.tag = tag


@pytest.mark.parametrize(
    "duplicate",
    [
        copy.copy,
        copy.deepcopy,
        *(
            lambda ours, number=number: pickle.loads(pickle.dumps(ours, number))
            for number in (0, 5)
        ),
    ],
)
def test_copies_and_pickles_stand_alone(duplicate):
    ids = lzpdt.Interner("abc")
    ids.remove("c")
    for ours in (lzpdt.Set(words(3000)), lzpdt.Map({b"\xff": -1}, key_type=bytes), ids, Tagged(7)):
        twin = duplicate(ours)
        assert (type(twin), twin.key_type, twin, vars(twin)) == (
            type(ours),
            ours.key_type,
            ours,
            vars(ours),
        )
        twin.clear()
        assert len(ours) > len(twin)
    assert duplicate(ids).intern("d") == 3


def test_a_cycle_through_an_iterator_is_collected():
    ours = Tagged(None)
    ours.tag = iter(ours)
    reference = weakref.ref(ours)
    del ours
    gc.collect()
    assert reference() is None


def test_repr_is_short():
    assert repr(lzpdt.Map({b"a": 1}, key_type=bytes)) == "Map({b'a': 1}, key_type=bytes)"
    assert repr(lzpdt.Set()) == "Set()"
    assert repr(lzpdt.Set(words(3000))).endswith(", ... 2,992 more})")


def test_set_operators_go_through_the_smaller_set():
    class Large(lzpdt.Set):
        def __iter__(self):
            raise AssertionError("it is walked")

    large, small = Large(words(100)), lzpdt.Set([words(100)[0], "other"])
    keys = lzpdt.Map(dict.fromkeys(small, 1)).keys()
    assert small & large == large & small == keys & large == {words(100)[0]}
    assert not small.isdisjoint(large)
    small -= large
    assert small == {"other"}
