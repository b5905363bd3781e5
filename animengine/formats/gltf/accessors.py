"""Accessors as arrays: strided, sparse, normalised or quantised."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from animengine._arrays import Floats, Ints
from animengine.formats.gltf import limits
from animengine.formats.gltf.document import Document
from animengine.formats.gltf.elements import Element
from animengine.formats.gltf.spec import COMPONENT_TYPES, WIDTHS

_INDEX_TYPES = (5121, 5123, 5125)


@dataclass(frozen=True, eq=False)
class Accessor:
    """Holds no copy of the data, so that its size can be checked before anything is allocated."""

    document: Document
    element: Element
    count: int
    width: int
    dtype: np.dtype[Any]
    decoded: NDArray[Any] | None = None  # (count, width) from Draco, in place of a buffer view.

    @staticmethod
    def at(document: Document, owner: Element, key: str, *types: str) -> Accessor:
        """The accessor whose index `owner` holds under `key`. It must be of one of the `types`."""
        element = document.follow(owner, key, "accessors")
        if element.data.get("type") not in types:
            raise element.unexpected("type", f"{' or '.join(types)} for {owner.path}.{key}")
        count, width = element.integer("count"), WIDTHS[element.text("type")]
        limits.require(element, count * width, limits.MAX_ACCESSOR_NUMBERS, "numbers in an accessor")
        dtype = COMPONENT_TYPES[element.choice("componentType", COMPONENT_TYPES)]
        return Accessor(document, element, count, width, dtype)

    def require_stored(self) -> None:
        """Refuse a count that the buffer view is too short for, before any work is sized by it."""
        if self.element.has("bufferView"):
            _in_view(self.document, self.element, self.count, self.width, self.dtype)

    def floats(self, rows: Ints | None = None, *, fractions: bool = False) -> Floats:
        """(count, width) float32, or only the ascending `rows`. `fractions` normalises any integers."""
        return self._to_floats(self._stored(rows), fractions)

    def finite(self, rows: Ints | None = None, *, fractions: bool = False) -> Floats:
        """The same, for data in which NaN and infinity cannot be mended."""
        values = self.floats(rows, fractions=fractions)
        if not np.isfinite(values).all():
            raise self.element.error("expected finite numbers, found NaN or infinity")
        return values

    def integers(self, rows: Ints | None = None) -> Ints:
        """(count, width) int64, none negative."""
        values = self._stored(rows)
        if values.dtype.kind != "u" and not ((values >= 0) & (values < 2**32) & (values % 1 == 0)).all():
            raise self.element.error("expected indices, found negative or fractional numbers")
        return values.astype(np.int64)

    def nonzero(self, rows: Ints) -> tuple[Ints, Floats]:
        """Of the `rows` that are not zero, their places in `rows` and their values.

        A face with hundreds of sparse morph targets thus costs only what the targets move.
        """
        places: Ints
        if self.element.has("bufferView") or self.decoded is not None:
            places, values = np.arange(len(rows)), self.floats(rows)
        else:
            places, stored = self._sparse(rows)
            values = self._to_floats(stored, False)
        moved = values.any(axis=1)
        return places[moved], values[moved]

    def _to_floats(self, stored: NDArray[Any], fractions: bool) -> Floats:
        values = stored.astype(np.float32)
        if (
            stored.dtype.kind != "f"
            and self.dtype.kind != "f"
            and (fractions or self.element.flag("normalized"))
        ):
            values = np.maximum(values / np.float32(np.iinfo(self.dtype).max), -1)
        return values

    def _stored(self, rows: Ints | None) -> NDArray[Any]:
        if self.decoded is not None:
            values = self.decoded
        elif self.element.has("bufferView"):
            values = _in_view(self.document, self.element, self.count, self.width, self.dtype)
        else:
            values = np.broadcast_to(np.zeros(1, self.dtype), (self.count, self.width))
        self.document.spend((self.count if rows is None else len(rows)) * self.width, self.element)
        if rows is not None and len(rows) < self.count:
            values = values[rows]
        if self.element.has("sparse"):
            places, changes = self._sparse(rows)
            values = values.copy()
            values[places] = changes
        return values

    def _sparse(self, rows: Ints | None) -> tuple[Ints, NDArray[Any]]:
        """The places, among `rows`, at which a sparse accessor replaces values, and the new values."""
        sparse = self.element.child("sparse")
        count = sparse.integer("count") if sparse.data else 0
        if count == 0:
            return np.zeros(0, np.int64), np.zeros((0, self.width), self.dtype)
        where = sparse.child("indices")
        dtype = COMPONENT_TYPES[where.choice("componentType", _INDEX_TYPES)]
        indices = _in_view(self.document, where, count, 1, dtype)[:, 0]
        values = _in_view(self.document, sparse.child("values"), count, self.width, self.dtype)
        self.document.spend(values.size, sparse)
        if indices.max() >= self.count:
            raise where.error(f"expected indices below the count of {self.count:,}, found {indices.max():,}")
        if rows is None:
            return indices, values
        places = np.minimum(np.searchsorted(rows, indices), len(rows) - 1)
        wanted = rows[places] == indices
        return places[wanted], values[wanted]


def _in_view(
    document: Document, owner: Element, count: int, width: int, dtype: np.dtype[Any]
) -> NDArray[Any]:
    """(count, width) looking into the buffer view that `owner` names."""
    view = document.follow(owner, "bufferView", "bufferViews")
    data, start, row = document.view(view), owner.integer("byteOffset", 0), width * dtype.itemsize
    stride = view.integer("byteStride", 0) or row
    if not row <= stride < 2**16:
        raise view.unexpected("byteStride", f"a stride that fits the {row}-byte elements of {owner.path}")
    if count == 0:
        return np.zeros((0, width), dtype)
    stop = start + (count - 1) * stride + row
    if stop > len(data):
        raise owner.error(f"expected at least {stop:,} bytes in {view.path}, found {len(data):,}")
    return np.ndarray((count, width), dtype, data, start, (stride, dtype.itemsize))
