"""The bytes behind a URI: data URIs and nearby files, never the network."""

import base64
import re
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import unquote, unquote_to_bytes

from animengine.formats.limits import MAX_FILE_BYTES

_SCHEME = re.compile(r"[a-z][a-z0-9+.-]+:", re.IGNORECASE)  # One letter alone is a Windows drive.


class UnreadableError(Exception):
    """Why a URI gave no bytes. That is fatal for a buffer, but not for an image."""


@dataclass
class Resources:
    """Reads each file once, however many URIs name it."""

    folder: Path | None
    allow_outside: bool
    size: int = 0  # Bytes read from files so far.
    _files: dict[Path, bytes] = field(default_factory=dict)

    def read(self, uri: str) -> bytes:
        if uri[:5].lower() == "data:":
            return _decode_data(uri)
        shown = repr(uri if len(uri) <= 200 else f"{uri[:197]}...")
        try:
            # Writers that forget to escape leave a literal % in the name, so that spelling is tried too.
            for spelling in (unquote(uri), uri):
                path = self._locate(spelling.replace("\\", "/"), shown)
                if path.is_file():  # Not a pipe or a device, which could block or never end.
                    return self._read_file(path, shown)
        except (OSError, ValueError, RuntimeError) as error:  # Also a zero byte, or a loop of links.
            raise UnreadableError(f"{shown} cannot be read ({getattr(error, 'strerror', error)})") from None
        raise UnreadableError(f"the file {shown} is missing")

    def _locate(self, relative: str, shown: str) -> Path:
        if _SCHEME.match(relative) or relative.startswith(("//", "/??/")):  # On Windows, these name shares.
            raise UnreadableError(f"{shown} is not a file's path, and the network is never read")
        if self.folder is None:
            raise UnreadableError(
                f"{shown} is a separate file; load the model by its path so it can be found"
            )
        folder = self.folder.resolve()
        path = (folder / relative).resolve()  # Follows links, so that none leads out of the folder.
        if not self.allow_outside and not path.is_relative_to(folder):
            raise UnreadableError(
                f"{shown} lies outside the model's folder; if you trust the file, pass allow_outside=True"
            )
        return path

    def _read_file(self, path: Path, shown: str) -> bytes:
        if path not in self._files:
            if self.size + path.stat().st_size > MAX_FILE_BYTES:
                raise UnreadableError(f"{shown} takes the files past the limit of {MAX_FILE_BYTES:,} bytes")
            self._files[path] = path.read_bytes()
            self.size += len(self._files[path])
        return self._files[path]


def _decode_data(uri: str) -> bytes:
    header, comma, payload = uri.partition(",")
    if not comma:
        raise UnreadableError("the data URI has no comma")
    data = unquote_to_bytes(payload)
    if not header.lower().endswith(";base64"):
        return data
    data = data.translate(bytes.maketrans(b"-_", b"+/"), delete=b" \t\r\n=")
    try:
        return base64.b64decode(data + b"=" * (-len(data) % 4), validate=True)
    except ValueError:
        raise UnreadableError("the data URI is not valid base64") from None
