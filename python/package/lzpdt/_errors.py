"""The exceptions for bad data."""


class FormatError(OSError, ValueError):
    """Compressed data or a dictionary file is damaged, of another kind, or over a limit."""

    # A pickle then names the class by its public name, which stays.
    __module__ = "lzpdt"


class TruncatedError(FormatError, EOFError):
    """The data ends too early."""

    __module__ = "lzpdt"
