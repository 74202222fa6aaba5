"""Maps of floats, strings, bytes and objects."""

import collections
import copy
import gc
import io
import pickle
import sys
import threading
import weakref

import pytest
from hypothesis import given
from hypothesis import strategies as st

import lzpdt
from support import words

KEYS = st.text("abż", max_size=3)
VALUES = {
    int: st.integers(-(2**63), 2**63 - 1),
    float: st.floats(allow_nan=False),
    str: st.text(max_size=4),
    bytes: st.binary(max_size=4),
    object: st.none() | st.tuples(st.integers()),
}


def saved(dictionary):
    file = io.BytesIO()
    dictionary.save(file)
    return file.getvalue()


@pytest.mark.parametrize("value_type", VALUES)
@given(data=st.data())
def test_a_map_agrees_with_a_dict(value_type, data):
    pairs = st.lists(st.tuples(KEYS, VALUES[value_type]), max_size=12)
    first = data.draw(pairs)
    ours, model = lzpdt.Map(first, value_type=value_type), dict(first)
    for step, (key, value) in enumerate(data.draw(pairs)):
        if step % 3 == 0:
            ours[key] = model[key] = value
        elif step % 3 == 1:
            assert ours.setdefault(key, value) == model.setdefault(key, value)
        else:
            assert ours.pop(key, "absent") == model.pop(key, "absent")
    assert (ours | dict(first), dict(first) | ours) == (model | dict(first), dict(first) | model)
    twins = [ours, ours.copy(), copy.deepcopy(ours), pickle.loads(pickle.dumps(ours))]
    if value_type is not object:
        twins += [lzpdt.Map.load(io.BytesIO(saved(ours))), lzpdt.MapView(saved(ours))]
        assert lzpdt.Set.load(io.BytesIO(saved(ours))) == lzpdt.SetView(saved(ours)) == set(model)
    ordered = sorted(model.items(), key=lambda pair: pair[0].encode())
    for twin in twins:
        assert (twin.value_type, list(twin.items()), twin.search("")) == (
            value_type,
            ordered,
            ordered,
        )
        assert twin.get_many(["a", "b", "a"], 7) == [model.get(key, 7) for key in "aba"]
        if value_type is not object:
            assert (
                twin.top_with_prefix("", 3) == sorted(ordered, key=lambda p: p[1], reverse=True)[:3]
            )
    assert ours.remove_prefix("a") == sum(key.startswith("a") for key in model)
    assert ours == {key: value for key, value in model.items() if not key.startswith("a")}


@pytest.mark.parametrize(
    ("value", "name"), [(1.5, b"f64"), ("text", b"String"), (b"bytes", b"Vec<u8:1>")]
)
def test_the_file_has_the_type_that_rust_reads(value, name):
    file = saved(lzpdt.Map.fromkeys("a", value))
    assert name in file[:64]
    with pytest.raises(lzpdt.FormatError, match=f"values are {type(value).__name__}, not int"):
        lzpdt.MapView(file, value_type=int)


def test_refusals():
    for value_type, value in [(int, 1.5), (float, "1"), (str, b"a"), (bytes, "a")]:
        with pytest.raises(TypeError, match=f"a value must be .*, not {type(value).__name__};"):
            lzpdt.Map({"a": value}, value_type=value_type)
    with pytest.raises(ValueError, match="value_type must be"):
        lzpdt.Map(value_type=list)
    with pytest.raises(TypeError, match="keyword arguments cannot be keys"):
        lzpdt.Map(a=1)
    with pytest.raises(TypeError, match="cannot be saved; pickle it"):
        saved(lzpdt.Map(value_type=object))
    with pytest.raises(TypeError, match="would be ignored"):
        lzpdt.Map().increment_many(collections.Counter("aab"))
    with pytest.raises(TypeError, match="can be incremented"):
        lzpdt.Map(value_type=str).increment_many("a")


def test_counting():
    rows = [words(5000)[row * row % 5000] for row in range(300_000)]
    counts, halves = lzpdt.Map(), lzpdt.Map(value_type=float)
    counts.increment_many([*rows, None])
    halves.increment_many(iter(rows), by=0.5)
    assert counts == collections.Counter(rows) == {key: 2 * half for key, half in halves.items()}
    full = lzpdt.Map({"a": 2**63 - 2})
    with pytest.raises(OverflowError):
        full.increment_many("aa")
    assert full == {"a": 2**63 - 2}


def test_long_runs_of_ascii_leave_few_copies_in_other_strings():
    rows = ["a"] * 100 + [f"żółw {number}" for number in range(100)]
    sizes = list(map(sys.getsizeof, rows))
    assert lzpdt.Set(rows) == set(rows)
    assert sum(size != sys.getsizeof(row) for size, row in zip(sizes, rows, strict=True)) <= 1


class Node:
    pass


@pytest.mark.parametrize("through_iterator", [False, True])
def test_cycles_are_collected_and_live_values_are_not(through_iterator):
    node, ours = Node(), lzpdt.Map(value_type=object)
    ours.update(a=node, b=node)
    node.back = iter(ours.items()) if through_iterator else ours
    if through_iterator:
        next(node.back)
    twin, alive = ours.copy(), weakref.ref(node)
    del node, ours
    gc.collect()
    assert twin["a"].back is not None
    del twin
    gc.collect()
    assert alive() is None


def test_a_map_that_holds_itself():
    ours = lzpdt.Map(value_type=object)
    ours["self"] = ours
    assert repr(ours) == "Map({'self': ...}, value_type=object)"
    for twin in (copy.deepcopy(ours), pickle.loads(pickle.dumps(ours))):
        assert twin["self"] is twin


@pytest.mark.parametrize(
    "drop",
    [
        lambda ours: ours.__setitem__("key", 0),
        lambda ours: ours.update(key=0),
        lambda ours: ours.__delitem__("key"),
        lambda ours: ours.remove_prefix("k"),
        lambda ours: ours.popitem(),
        lambda ours: ours.clear(),
    ],
)
def test_a_finalizer_may_use_the_map(drop):
    class Meddler:
        def __del__(self):
            ours["left"] = 1

    ours = lzpdt.Map({"key": Meddler()}, value_type=object)
    drop(ours)
    assert ours["left"] == 1


def test_threads_and_the_collector_share_a_map_of_objects():
    ours, keys = lzpdt.Map(value_type=object), words(3000)

    def churn():
        for _ in range(10):
            ours.update((key, [key, ours]) for key in keys)
            ours.remove_prefix("b")

    threads = [threading.Thread(target=churn) for _ in range(2)]
    for thread in threads:
        thread.start()
    while any(thread.is_alive() for thread in threads):
        gc.collect(1)
        assert all(value is None or len(value) == 2 for value in ours.get_many(keys))
    assert all(value[0] == key for key, value in ours.items())


def test_a_view_opens_on_any_buffer():
    file = saved(lzpdt.Interner("ba"))
    for buffer in (file, bytearray(file), memoryview(file)):
        view = lzpdt.InternerView(buffer)
        assert view == pickle.loads(pickle.dumps(view)) == {"b": 0, "a": 1}
    with pytest.raises(lzpdt.TruncatedError):
        lzpdt.SetView(file[:-1])


def test_nan_is_the_least_value():
    ours = lzpdt.Map({"a": 1, "b": 2, "c": float("nan"), "d": 9}, value_type=float)
    assert [key for key, _ in ours.top_with_prefix("", 3)] == ["d", "b", "a"]


@pytest.mark.parametrize("name", ["keys", "values", "items"])
def test_released_pickles_find_the_classes_of_a_map_s_views(name):
    released = f"clzpdt._queries\n{name.title()}\n.".encode()
    assert pickle.loads(released) is type(getattr(lzpdt.Map(), name)())
