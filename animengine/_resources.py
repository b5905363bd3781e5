"""Finds the shaders and assets, which lie inside the installed package but beside it in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).parent
_ROOT = _PACKAGE / "_data" if (_PACKAGE / "_data").is_dir() else _PACKAGE.parent

SHADERS = _ROOT / "shaders"
CLIPS = _ROOT / "assets" / "clips"
BODY = _ROOT / "assets" / "body.npz"
