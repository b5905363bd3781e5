"""Writing a file so that it is either complete or untouched."""

import errno
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

PARTIAL_PREFIX = ".partial-"


@contextmanager
def atomic_path(path: str | os.PathLike[str]) -> Iterator[Path]:
    """A temporary path with the same suffix, which replaces `path` if the block ends without an exception.

    Missing folders are made, a symbolic link is followed, and a replaced file keeps its permissions.
    """
    target = Path(os.path.realpath(path))
    if target.is_dir():
        raise IsADirectoryError(errno.EISDIR, "A folder has that name", os.fspath(path))
    if target.exists() and not target.is_file():  # A pipe or a device must not be renamed over.
        yield Path(path)
        return
    if target.exists() and not os.access(target, os.W_OK):  # A rename would get round the protection.
        raise PermissionError(errno.EACCES, "The file is read-only", os.fspath(path))
    target.parent.mkdir(parents=True, exist_ok=True)
    temporary = target.with_name(f"{PARTIAL_PREFIX}{secrets.token_hex(6)}{Path(path).suffix}")
    try:
        temporary.touch(exist_ok=False)
        yield temporary
        with temporary.open("rb+") as written:
            os.fsync(written.fileno())  # Or a power cut could leave the new name on an empty file.
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    except OSError as error:
        if str(error.filename) == str(temporary):
            error.filename = os.fspath(path)  # The name that the user knows.
        raise
    finally:
        temporary.unlink(missing_ok=True)
