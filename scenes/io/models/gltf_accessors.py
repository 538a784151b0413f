"""A glTF file's arrays, however they are stored: plain, sparse, or compressed."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scenes.io.models.gltf_materials import extension
from scenes.io.models.model_file import MEGABYTES, MOST_VERTICES

DRACO = "KHR_draco_mesh_compression"
_TYPES = {5120: "i1", 5121: "u1", 5122: "<i2", 5123: "<u2", 5125: "<u4", 5126: "<f4"}
_WIDTHS = {"SCALAR": 1, "VEC2": 2, "VEC3": 3, "VEC4": 4}


class Accessors:
    """`buffers` read the file's own. Damage raises `ValueError`, or a lookup's error."""

    def __init__(self, tree: dict[str, Any], buffers: Sequence[Callable[[], bytes]]) -> None:
        self._tree, self._buffers = tree, buffers
        self._views: dict[int, memoryview] = {}
        self._decoded_bytes = 0

    def view(self, number: int) -> memoryview:
        if number not in self._views:
            view = self._tree["bufferViews"][number]
            packed = extension(view, "KHR_meshopt_compression")
            packed = packed or extension(view, "EXT_meshopt_compression")
            own = packed or view
            start = own.get("byteOffset", 0)
            data = memoryview(self._buffers[own["buffer"]]())[start : start + own["byteLength"]]
            self._views[number] = self._unpacked(data, packed) if packed else data
        return self._views[number]

    def array(self, number: int) -> NDArray[Any]:
        """A row for each element, of the type that is stored."""
        entry = self._tree["accessors"][number]
        count, width, kind = entry["count"], _WIDTHS[entry["type"]], entry["componentType"]
        if not 0 <= count <= MOST_VERTICES:
            raise ValueError(f"an accessor has {count:,} elements")
        if "bufferView" in entry:
            values = self._rows(entry, count, width, kind)
        else:
            self._spend(4 * count * width)
            values = np.zeros((count, width), _TYPES[kind])
        if sparse := entry.get("sparse"):
            where = sparse["indices"]
            places = self._rows(where, sparse["count"], 1, where["componentType"])[:, 0]
            values = values.copy()
            values[places] = self._rows(sparse["values"], sparse["count"], width, kind)
        return values

    def of_primitive(self, primitive: dict[str, Any], names: set[str]) -> dict[str, NDArray[Any]]:
        """Those attributes of it, and its `indices` if it has any."""
        numbers = {name: primitive["attributes"][name] for name in names}
        numbers |= {"indices": primitive["indices"]} if "indices" in primitive else {}
        draco = extension(primitive, DRACO)
        found = self._from_draco(draco, numbers) if draco else {}
        return found | {name: self.array(n) for name, n in numbers.items() if name not in found}

    def is_normalized(self, number: int) -> bool:
        return bool(self._tree["accessors"][number].get("normalized"))

    def _rows(self, entry: dict[str, Any], count: int, width: int, kind: int) -> NDArray[Any]:
        dtype, number = np.dtype(_TYPES[kind]), entry["bufferView"]
        stride = self._tree["bufferViews"][number].get("byteStride") or width * dtype.itemsize
        data, start = self.view(number), entry.get("byteOffset", 0)
        end = start + (count - 1) * stride + width * dtype.itemsize
        if min(start, stride, count) < 0 or end > len(data):
            raise ValueError("an accessor runs past the end of its data")
        return np.ndarray((count, width), dtype, data, start, (stride, dtype.itemsize))

    def _unpacked(self, data: memoryview, packed: dict[str, Any]) -> memoryview:
        from scenes.io.models.meshopt import decode_meshopt

        count, stride = packed["count"], packed["byteStride"]
        self._spend(abs(count) * max(stride, 4))
        mode, filtered = packed["mode"], packed.get("filter", "NONE")
        return memoryview(decode_meshopt(bytes(data), count, stride, mode, filtered))

    def _from_draco(self, draco: dict[str, Any], numbers: dict[str, int]) -> dict[str, Any]:
        import DracoPy

        mesh = DracoPy.decode(bytes(self.view(draco["bufferView"])))
        found = {"indices": np.asarray(mesh.faces, np.uint32).reshape(-1, 1)}
        for name in numbers.keys() & draco["attributes"].keys():
            data = mesh.get_attribute_by_unique_id(draco["attributes"][name])["data"]
            kind = self._tree["accessors"][numbers[name]]["componentType"]
            found[name] = np.asarray(data, _TYPES[kind])
        self._spend(sum(values.nbytes for values in found.values()))
        return found

    def _spend(self, size: int) -> None:
        self._decoded_bytes += size
        if self._decoded_bytes > MEGABYTES * 1e6:
            raise ValueError(f"it unpacks to over the limit of {MEGABYTES} MB")


def plain_accessor(values: NDArray[Any], view: int) -> dict[str, Any]:
    """For `values` as the whole of that buffer view."""
    kind = next(number for number, name in _TYPES.items() if values.dtype == name)
    shape = next(name for name, width in _WIDTHS.items() if width == values.shape[1])
    return {"bufferView": view, "componentType": kind, "type": shape, "count": len(values)}
