"""CPython's own tests of mappings and sets, from the interpreter that runs this."""

import pytest

import lzpdt

mapping_tests = pytest.importorskip("test.mapping_tests")
set_tests = pytest.importorskip("test.test_set")


def only(names):
    """Keeps the named tests of a class. Each new version of Python has others."""

    def restrict(suite):
        for name in dir(suite):
            if name.startswith("test_") and name.removeprefix("test_") not in names.split():
                setattr(suite, name, None)
        return suite

    return restrict


class ObjectMap(lzpdt.Map):
    def __init__(self, items=(), /, **named):
        super().__init__(items, value_type=object)
        self.update(named)


class TestBasicMapping(mapping_tests.BasicTestMappingProtocol):
    type2test = ObjectMap


# The others have keys that are not strings.
@only("bool constructor contains get getitem keys len pop popitem read setdefault write")
class TestMapping(mapping_tests.TestMappingProtocol):
    type2test = ObjectMap


# The others have such keys too, or want a `TypeError` where an unhashable key is just absent here,
# or where an operator is given a list. One pickles an iterator, and one calls `__init__` twice.
@only(
    """add clear container_iterator copy equality free_after_iterating gc hash iand inplace_on_self
    intersection ior isdisjoint isub ixor len new_or_init pickling pop remove_keyerror_unpacking
    rich_compare sub_and_super subclass_with_custom_hash symmetric_difference
    symmetric_difference_update uniquification update weakref"""
)
class TestSet(set_tests.TestSet):
    thetype = basetype = lzpdt.Set
