"""Compact string sets and maps, .lzpdt and .Z files, and exact LZ78-family factorizers."""

from . import _archives, _fsspec
from ._columns import Column
from ._dictionaries import Interner, Map
from ._errors import FormatError, TruncatedError
from ._factors import Factor, count_factors, factorize
from ._files import compress, decompress, open
from ._native import __version__
from ._phrases import PhraseTable
from ._reference import Reference
from ._sets import Set
from ._views import InternerView, MapView, SetView

__all__ = [
    "Column",
    "Factor",
    "FormatError",
    "Interner",
    "InternerView",
    "Map",
    "MapView",
    "PhraseTable",
    "Reference",
    "Set",
    "SetView",
    "TruncatedError",
    "__version__",
    "compress",
    "count_factors",
    "decompress",
    "factorize",
    "open",
]

_archives.register()
_fsspec.register()
