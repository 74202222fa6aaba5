"""Compact string sets and maps, .lzpdt and .Z files, and exact LZ78-family factorizers."""

from . import _fsspec
from ._dictionaries import Interner, Map, Set
from ._errors import FormatError, TruncatedError
from ._factors import Factor, count_factors, factorize
from ._files import compress, decompress, open
from ._native import __version__
from ._reference import Reference
from ._views import InternerView, MapView, SetView

__all__ = [
    "Factor",
    "FormatError",
    "Interner",
    "InternerView",
    "Map",
    "MapView",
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

_fsspec.register()
