"""The attributes that a subclass has added, for its copies and its pickles."""

import contextlib
import copyreg
from typing import TypeAlias

Attributes: TypeAlias = dict[str, object]


def slots_of(instance: object) -> Attributes:
    """The slots that have a value."""
    slots: Attributes = {}
    for name in copyreg._slotnames(type(instance)):  # type: ignore[attr-defined]
        with contextlib.suppress(AttributeError):
            slots[name] = object.__getattribute__(instance, name)
    return slots


def restore(instance: object, attributes: Attributes, slots: Attributes | None = None) -> None:
    vars(instance).update(attributes)
    for name, value in (slots or {}).items():
        object.__setattr__(instance, name, value)
