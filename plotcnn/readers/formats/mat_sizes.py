"""Checks on the sizes that a MATLAB file states, made before any of it is unpacked."""

import math
import struct
import zlib
from pathlib import Path
from typing import Any

import h5py

from ...core.errors import PlotcnnError
from .. import limits

_HEADER, _COMPRESSED, _MATRIX = 128, 15, 14


def check(path: Path) -> None:
    """Refuse a file that is cut, too large, or made of links to other files."""
    size = path.stat().st_size
    limits.check_unpacked(_unpacked_hdf5_size(path) if h5py.is_hdf5(path) else _unpacked_v5_size(path, size), size)


def _unpacked_v5_size(path: Path, size: int) -> int:
    unpacked = 0
    with path.open("rb") as file:
        order = {b"IM": "<", b"MI": ">"}.get(file.read(_HEADER)[-2:])
        while order and len(tag := file.read(8)) == 8:  # version 4 has no such header, and no compression
            kind, length = struct.unpack(f"{order}II", tag)
            end = file.tell() + length
            limits.check_whole(end, size)
            front = file.read(min(length, 4096))
            front = zlib.decompressobj().decompress(front, 256) if kind == _COMPRESSED else tag + front
            kind, length = struct.unpack_from(f"{order}II", front)
            if kind == _MATRIX and len(front) >= 40 and front[16 if order == "<" else 19] in (1, 2, *range(6, 16)):
                dimensions = min(struct.unpack_from(f"{order}I", front, 28)[0], len(front) - 32) // 4
                elements = math.prod(struct.unpack_from(f"{order}{dimensions}I", front, 32))
                limits.check_whole(elements, length, "bytes or more in one variable")
            unpacked += length
            file.seek(end)
    return unpacked


def _unpacked_hdf5_size(path: Path) -> int:
    sizes: list[int] = []

    def visit(name: str, link: Any) -> bool | None:
        item = file[name] if isinstance(link, h5py.HardLink) else None
        if isinstance(item, h5py.Dataset):
            sizes.append(math.prod(item.shape or ()) * item.dtype.itemsize)
        return True if item is None or (isinstance(item, h5py.Dataset) and (item.external or item.is_virtual)) else None

    with h5py.File(path, "r") as file:
        if file.visititems_links(visit):
            raise PlotcnnError("points at data in other files, which MATLAB never does. Save it again from MATLAB.")
    return sum(sizes)
