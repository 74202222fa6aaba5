"""Reading large compressed files on many workers, and sets that outgrow one machine.

It needs the extra `dask`. A file or a folder is a path or a URL of fsspec, and every worker must
reach it.
"""

from ._sharded_set import ShardedSet
from ._text import read_text

__all__ = ["ShardedSet", "read_text"]
