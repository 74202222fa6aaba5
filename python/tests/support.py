"""Seeded data, and where the checkout is."""

import functools
import random
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[2]
GOLDEN = CHECKOUT / "tests" / "golden"


@functools.cache
def words(count, seed=1):
    """Distinct words in random order, some of them not ASCII."""
    generator = random.Random(seed)
    syllables = [a + b for a in "bdfgklłmnprstż" for b in "aeiouyó"]
    found = {}
    while len(found) < count:
        found["".join(generator.choices(syllables, k=generator.randint(1, 5)))] = None
    return tuple(found)


@functools.cache
def prose(size):
    generator = random.Random(size)
    vocabulary = [word.encode() + (b"\n" if len(word) == 4 else b" ") for word in words(5000)]
    return b"".join(generator.choices(vocabulary, k=size // 3 + 1))[:size]
