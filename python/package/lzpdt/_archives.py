"""Letting `shutil` make .tar.lzpdt archives, and unpack those and .tar.Z."""

import contextlib
import os
import shutil
from typing import TYPE_CHECKING, Any

from ._errors import FormatError
from ._files import open

if TYPE_CHECKING:
    import logging
    import tarfile

SUFFIX = ".tar.lzpdt"


def _number_of(name: str | None, *, is_group: bool) -> int | None:
    """The id of a user or a group; `None` if this system has none of that name."""
    if name is None:
        return None
    with contextlib.suppress(ImportError, KeyError):
        import grp
        import pwd

        return grp.getgrnam(name).gr_gid if is_group else pwd.getpwnam(name).pw_uid
    return None


def _make(
    base_name: str,
    base_dir: str,
    *,
    owner: str | None = None,
    group: str | None = None,
    dry_run: bool = False,
    logger: "logging.Logger | None" = None,
    root_dir: str | None = None,
) -> str:
    # Importing it takes longer than importing this whole package.
    import tarfile

    name = os.path.abspath(os.fspath(base_name) + SUFFIX)
    user_id, group_id = _number_of(owner, is_group=False), _number_of(group, is_group=True)

    def with_owner(member: "tarfile.TarInfo") -> "tarfile.TarInfo":
        if owner is not None and user_id is not None:
            member.uid, member.uname = user_id, owner
        if group is not None and group_id is not None:
            member.gid, member.gname = group_id, group
        return member

    if logger is not None:
        logger.info("creating %s", name)
    if not dry_run:
        os.makedirs(os.path.dirname(name), exist_ok=True)
        # Given its name, the archive leaves itself out.
        with open(name, "wb") as file, tarfile.open(name, "w:", fileobj=file) as archive:
            archive.add(os.path.join(root_dir or "", base_dir), base_dir, filter=with_owner)
    return name


# From Python 3.12 on, `make_archive` then does not change the folder of the whole process.
_make.supports_root_dir = True  # type: ignore[attr-defined]


def _unpack(filename: str, extract_dir: str, **options: Any) -> None:  # noqa: ANN401
    import tarfile

    # As from Python 3.14 on, no member may reach outside the folder unless the caller allows it.
    if hasattr(tarfile, "data_filter"):
        options.setdefault("filter", "data")
    try:
        with open(filename) as file, tarfile.open(fileobj=file, mode="r:") as archive:
            archive.extractall(extract_dir, **options)
            # A file that is cut short after its last member is damaged too.
            while file.read1():
                pass
    except tarfile.ReadError as error:
        raise shutil.ReadError(f"{filename}: {error}") from error
    except FormatError as error:
        raise shutil.ReadError(str(error)) from error


def register() -> None:
    shutil.register_archive_format("lzpdttar", _make, description="tar file compressed by lzpdt")
    for name, suffix, tool in (("lzpdttar", SUFFIX, "lzpdt"), ("ztar", ".tar.Z", "compress")):
        # It refuses a suffix that another package has taken.
        with contextlib.suppress(shutil.RegistryError):
            description = f"tar file compressed by {tool}"
            shutil.register_unpack_format(name, [suffix], _unpack, description=description)
