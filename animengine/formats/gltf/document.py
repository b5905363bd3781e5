"""One file while it is being read: its elements, its buffers, its warnings and what it may expand to."""

from animengine.formats.gltf import limits
from animengine.formats.gltf.compression import decode_meshopt
from animengine.formats.gltf.elements import Element
from animengine.formats.gltf.uris import Resources, UnreadableError

_MESHOPT = ("KHR_meshopt_compression", "EXT_meshopt_compression")


class Document:
    def __init__(self, root: Element, binary: memoryview | None, size: int, resources: Resources) -> None:
        """`size` is that of the file itself, in bytes."""
        self.root, self.resources = root, resources
        self._binary, self._size, self._spent = binary, size, 0
        self._arrays: dict[str, list[Element]] = {}
        self._buffers: dict[int, memoryview] = {}
        self._views: dict[int, memoryview] = {}
        self._warnings: dict[str, dict[str, None]] = {}  # For each text, the places in their order.

    def all(self, kind: str) -> list[Element]:
        """A top-level array, such as "nodes"."""
        if kind not in self._arrays:
            self._arrays[kind] = self.root.children(kind)
        return self._arrays[kind]

    def follow(self, owner: Element, key: str, kind: str) -> Element:
        """The element of a top-level array whose index `owner` holds under `key`."""
        elements, index = self.all(kind), owner.integer(key)
        if index >= len(elements):
            raise owner.unexpected(key, f"an index into the {len(elements)} {kind}")
        return elements[index]

    def warn(self, where: Element, text: str) -> None:
        self._warnings.setdefault(text, {})[where.path] = None

    def warnings(self) -> list[str]:
        """One sentence for each kind of repair, however many elements needed it."""
        sentences = []
        for text, places in self._warnings.items():
            more = f" and {len(places) - 3:,} more" if len(places) > 3 else ""
            where = ", ".join(list(places)[:3]) + more
            sentences.append(f"{self.root.file}: {where}{': ' * bool(where)}{text}.")
        return sentences

    def spend(self, numbers: int, where: Element) -> None:
        """Account for `numbers` that are about to be made, or refuse the file.

        Sparse accessors, compression and data that is used many times all let a small file ask for a lot.
        """
        self._spent += numbers
        if self._spent > self._allowance():
            # The allowance counts every buffer, also those that have not been needed yet.
            for buffer in self.all("buffers"):
                if buffer.has("uri"):
                    self._buffer(buffer)
            limits.require(where, self._spent, self._allowance(), "numbers once the file is expanded")

    def view(self, view: Element) -> memoryview:
        """The bytes of a buffer view, decompressed if need be."""
        if view.index not in self._views:
            if view.has("extensions") and (
                name := next(filter(view.child("extensions").has, _MESHOPT), None)
            ):
                packed = view.extension(name)
                source = self._slice(packed)
                self.spend(packed.integer("count") * packed.integer("byteStride") // 4, packed)
                self._views[view.index] = decode_meshopt(packed, source)
            else:
                self._views[view.index] = self._slice(view)
        return self._views[view.index]

    def _allowance(self) -> int:
        return limits.FREE_NUMBERS + limits.NUMBERS_PER_BYTE * (self._size + self.resources.size)

    def _slice(self, view: Element) -> memoryview:
        buffer = self.follow(view, "buffer", "buffers")
        data, start = self._buffer(buffer), view.integer("byteOffset", 0)
        stop = start + view.integer("byteLength")
        if stop > len(data):
            source = buffer.text("uri", "data:")
            source = buffer.path if source.startswith("data:") else f"{buffer.path} ({source!r})"
            raise view.error(f"expected at least {stop:,} bytes in {source}, found {len(data):,}")
        return data[start:stop]

    def _buffer(self, buffer: Element) -> memoryview:
        if buffer.index not in self._buffers:
            if buffer.has("uri"):
                try:
                    data = memoryview(self.resources.read(buffer.text("uri")))
                except UnreadableError as error:
                    raise buffer.error(str(error), "uri") from None
                if bytes(data[:23]) == b"version https://git-lfs":
                    raise buffer.error("expected data, found a Git LFS pointer; run `git lfs pull`", "uri")
            elif buffer.index == 0 and self._binary is not None:
                data = self._binary
            else:
                raise buffer.unexpected("uri", "a URI, or a GLB's binary chunk")
            self._buffers[buffer.index] = data
        return self._buffers[buffer.index]
