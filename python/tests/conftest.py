import os
import subprocess
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, database=None, deadline=None)
settings.load_profile("seeded")


@pytest.fixture
def command():
    """Runs the `lzpdt` command that LZPDT_COMMAND names, and returns its output."""
    program = os.environ.get("LZPDT_COMMAND") or pytest.skip("LZPDT_COMMAND is not set")

    def run(*arguments, stdin=b""):
        done = subprocess.run([program, *arguments], input=stdin, capture_output=True, check=True)
        return done.stdout

    return run


@pytest.fixture
def samples():
    """The folder of other people's files that `docs/architecture.md` describes."""
    return Path(os.environ.get("LZPDT_SAMPLES") or pytest.skip("LZPDT_SAMPLES is not set"))
