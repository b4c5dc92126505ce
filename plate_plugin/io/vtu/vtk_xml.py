"""VTK's XML formats: an unstructured grid with raw appended data, and a collection of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import Any, TypeAlias
from xml.etree import ElementTree

import numpy as np
from numpy.typing import NDArray

from plate_plugin.arrays import Floats, Ints
from plate_plugin.errors import printable
from plate_plugin.io.vtu.stamps import stamp
from plate_plugin.io.writing import replacing

LINE, TRIANGLE, QUAD = 3, 5, 9
COMPONENTS = {3: ("X", "Y", "Z"), 6: ("XX", "YY", "ZZ", "XY", "YZ", "XZ")}

Arrays: TypeAlias = Mapping[str, NDArray[Any]]

_KINDS = {"f": "Float", "i": "Int", "u": "UInt"}
_PROLOGUE = '<?xml version="1.0" encoding="UTF-8"?>'
_DATA_TAG = '<AppendedData encoding="raw">\n_'
_LONGEST_HEADER = 2**22


@dataclass(frozen=True, eq=False)
class Grid:
    """Cells as VTK lists them: `ends` says where each one stops in `connectivity`."""

    points: Floats
    connectivity: Ints
    ends: Ints
    types: Ints
    point_data: Arrays
    cell_data: Arrays
    field_data: Arrays
    scalars: str  # the point array to colour by
    vectors: str  # the point array to warp by


def write_grid(grid: Grid, path: Path, run: str | None = None) -> Path:
    """Uncompressed, as zlib takes ten times as long to save less than half."""
    cells = {"connectivity": grid.connectivity, "offsets": grid.ends, "types": grid.types}
    parts: dict[str, Arrays] = {
        "FieldData": grid.field_data,
        "Points": {"Points": grid.points},
        "Cells": cells,
        "PointData": grid.point_data,
        "CellData": grid.cell_data,
    }
    # The data run backwards through the tags: meshio renumbers offsets as it goes, and would
    # otherwise take a renumbered one for one that is still to come.
    blocks: list[NDArray[Any]] = []
    tags, offset = dict.fromkeys(parts, ""), 0
    for part, arrays in reversed(parts.items()):
        for name, array in reversed(list(arrays.items())):
            blocks.append(np.ascontiguousarray(array, array.dtype.newbyteorder("<")))
            tags[part] = _array_tag(name, array, offset, part == "FieldData") + tags[part]
            offset += 8 + array.nbytes
    header = f"""{_prologue(path, run)}
<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64">
<UnstructuredGrid>
<FieldData>\n{tags["FieldData"]}</FieldData>
<Piece NumberOfPoints="{len(grid.points)}" NumberOfCells="{len(grid.types)}">
<Points>\n{tags["Points"]}</Points>
<Cells>\n{tags["Cells"]}</Cells>
<PointData Scalars="{grid.scalars}" Vectors="{grid.vectors}">\n{tags["PointData"]}</PointData>
<CellData>\n{tags["CellData"]}</CellData>
</Piece>
</UnstructuredGrid>
{_DATA_TAG}"""
    with replacing(path) as draft, draft.open("wb") as file:
        file.write(header.encode())
        for block in blocks:
            file.write(block.nbytes.to_bytes(8, "little"))
            file.write(block.data)
        file.write(b"\n</AppendedData>\n</VTKFile>\n")
    return path


def write_collection(
    files: Sequence[Path], path: Path, times: Sequence[float] = (), run: str | None = None
) -> Path:
    """A .pvd that steps through `files`, which lie in its folder, by default at 1, 2, 3..."""
    names = (file.relative_to(path.parent).as_posix() for file in files)
    steps = "".join(
        f'<DataSet timestep="{step}" part="0" file="{escape(name)}"/>\n'
        for step, name in zip(times or range(1, len(files) + 1), names, strict=True)
    )
    text = f"""{_prologue(path, run)}
<VTKFile type="Collection" version="1.0">
<Collection>\n{steps}</Collection>
</VTKFile>
"""
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8", errors="replace")
    return path


def read_grid(path: Path) -> Grid:
    """A file as `write_grid` leaves it. Arrays come off the disk only when they are used."""
    with path.open("rb") as file:
        header, found, _ = file.read(_LONGEST_HEADER).partition(_DATA_TAG.encode())
    if not found:
        raise ValueError("no raw data")
    root = ElementTree.fromstring(header + b"</VTKFile>")
    data = np.memmap(path, mode="r", offset=len(header + found))

    def arrays(part: str) -> dict[str, NDArray[Any]]:
        return {tag.attrib["Name"]: _array(tag, data) for tag in root.iterfind(f".//{part}/*")}

    cells, (active,) = arrays("Cells"), root.iterfind(".//PointData")
    return Grid(
        arrays("Points")["Points"],
        cells["connectivity"],
        cells["offsets"],
        cells["types"],
        arrays("PointData"),
        arrays("CellData"),
        arrays("FieldData"),
        active.attrib["Scalars"],
        active.attrib["Vectors"],
    )


def read_collection(path: Path) -> list[Path]:
    steps = ElementTree.parse(path).iterfind(".//DataSet")
    return [path.with_name(step.attrib["file"]) for step in steps]


def _prologue(path: Path, run: str | None) -> str:
    return _PROLOGUE if run is None else f"{_PROLOGUE}\n{stamp(run, path)}"


def _array(tag: ElementTree.Element, data: NDArray[np.uint8]) -> NDArray[Any]:
    start, kind = int(tag.attrib["offset"]) + 8, np.dtype(tag.attrib["type"].lower())
    count = int(np.frombuffer(data, "<u8", 1, start - 8)[0]) // kind.itemsize
    array = np.frombuffer(data, kind.newbyteorder("<"), count, start)
    width = tag.get("NumberOfComponents")
    return array.reshape(-1, int(width)) if width else array


def _array_tag(name: str, array: NDArray[Any], offset: int, is_field: bool) -> str:
    attributes: dict[str, object] = {
        "type": f"{_KINDS[array.dtype.kind]}{8 * array.itemsize}",
        "Name": escape(printable(name)),
    }
    if array.ndim == 2:
        attributes["NumberOfComponents"] = array.shape[1]
        names = () if is_field else COMPONENTS.get(array.shape[1], ())
        attributes |= {f"ComponentName{index}": text for index, text in enumerate(names)}
    if is_field:
        attributes["NumberOfTuples"] = len(array)
    text = " ".join(f'{key}="{value}"' for key, value in attributes.items())
    return f'<DataArray {text} format="appended" offset="{offset}"/>\n'
