"""The JSON file that says which joint is which, where recognition needs correcting."""

import json
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from animengine.animation.skeleton import Skeleton
from animengine.errors import FormatError, unknown_name
from animengine.rigging.parts import PARTS

VERSION = 1
_TABLES = ("parts", "source_parts", "joints")

JointMap = Mapping[str, Any] | str | PathLike[str]  # A file's path, or what it holds.
Table = dict[str, str | int | None]


def read_joint_map(mapping: JointMap | None) -> dict[str, Table]:
    """The tables "parts", "source_parts" and "joints", checked, and empty where they are left out."""
    where, content = "The joint map", mapping
    if mapping is None:
        content = {"version": VERSION}
    elif not isinstance(mapping, Mapping):
        where = str(mapping)
        try:
            content = json.loads(Path(mapping).read_bytes())
        except ValueError as error:
            raise FormatError(f"{where}: expected a joint map in JSON. {error}") from None
    if not isinstance(content, Mapping):
        raise FormatError(f"{where}: expected a JSON object, found {type(content).__name__}.")
    if content.get("version") != VERSION:
        raise FormatError(f'{where}: expected "version": {VERSION}, found {content.get("version")!r}.')
    for key, table in content.items():
        if key == "version":
            continue
        if key not in _TABLES:
            raise FormatError(f"{where}: {unknown_name('table', key, _TABLES)}")
        if not isinstance(table, Mapping):
            raise FormatError(f'{where}: expected "{key}" to be an object, found {type(table).__name__}.')
        for name, joint in table.items():
            if key != "joints" and name not in PARTS:
                raise FormatError(f"{where}: {unknown_name('part', name, PARTS)}")
            if joint is not None and type(joint) not in (str, int):
                raise FormatError(f"{where}: expected a joint's name or index for {name!r}, found {joint!r}.")
    return {key: dict(content.get(key, {})) for key in _TABLES}


def resolve(table: Table, skeleton: Skeleton) -> dict[str, int | None]:
    """`table` with joints' indices for its values."""
    for name, joint in table.items():
        if isinstance(joint, int) and not 0 <= joint < len(skeleton):
            raise ValueError(f"The joint map has joint {joint} for {name!r}, but there are {len(skeleton)}.")
    return {name: None if joint is None else skeleton.index(joint) for name, joint in table.items()}
