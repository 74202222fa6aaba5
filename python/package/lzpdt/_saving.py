"""Saving to a path or to a file."""

import os
import warnings
from collections.abc import Callable

from ._binary import PATH_TYPES, Path, Writable, require, shown_name


def save(
    target: Path | Writable,
    to_file: Callable[[Writable], None],
    to_path: Callable[[str], str | None],
) -> None:
    """`to_path` returns why the new file lacks rights or attributes of the old one, if it does."""
    if not isinstance(target, PATH_TYPES):
        require(target, "write")
        to_file(target)
    elif os.path.exists(target) and not os.path.isfile(target):
        # Python's own calls can be interrupted while they wait for a pipe.
        with open(target, "wb") as file:
            to_file(file)
    elif reason := to_path(os.fsdecode(target)):
        message = f"{shown_name(target)}: cannot set its mode or attributes: {reason}"
        warnings.warn(message, stacklevel=3)
