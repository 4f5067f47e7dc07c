"""ZMAP+ grids. After comments that start with "!", the header is

    @name, GRID, nodes per line
    field width, null as a number, null as text, decimals, first column
    rows, columns, least x, greatest x, least y, greatest y
    0.0, 0.0, 0.0
    @

The nodes follow, column by column from the west, each from north to south.
"""

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from seisvoice.errors import ReadError
from seisvoice.io.horizons import limits
from seisvoice.io.horizons.cells import number, numbers
from seisvoice.io.horizons.labels import declared_in, name_in
from seisvoice.io.horizons.picks import Picks, Values, counted
from seisvoice.io.horizons.vertical import LARGEST

_OPENING = re.compile(r'^[ \t"]*@(.{0,300}?)[,;\t][ "]*GRID\b.*\n', re.I | re.M)
_CLOSING = re.compile(r'^[ \t"]*@.*\n?', re.M)
_COMMENT = re.compile(r"^[ \t]*([!@#]|\+(?![\d.])).*", re.M)
# Exporters that have no name to give write one of these.
_NO_NAME = re.compile(r"(grid|grid[ _]file|zmap|)", re.I)
_REMEDY = "Export the grid again."


@dataclass(frozen=True)
class _Header:
    width: int
    null: float | None
    null_text: str
    decimals: int
    indent: int
    rows: int
    columns: int
    extent: tuple[float, float, float, float]


def is_zmap(head: str) -> bool:
    return bool(_OPENING.search(head))


def read_zmap(chunks: Iterator[str], decimal: str | None, notes: list[str]) -> list[Picks]:
    head = next(chunks)
    opening = _OPENING.search(head)
    closing = opening and _CLOSING.search(head, opening.end())
    if not opening or not closing:
        raise ReadError(f"The ZMAP+ header has no closing @. {_REMEDY}")
    header = _header(head[opening.end() : closing.start()])
    nodes = _nodes(itertools.chain([head[closing.end() :]], chunks), header, decimal, notes)
    comments = head[: opening.start()].split("\n")
    title = re.sub(r"\s*\bHEADER$", "", opening[1].strip(' "'))
    name = name_in(comments) or (None if _NO_NAME.fullmatch(title) else title)
    if any(line.startswith("! Values:") for line in comments):
        notes.append("This grid holds an attribute map, whose values were read as if they were z.")
    declared = replace(declared_in(comments), null=header.null)
    z = nodes.reshape(header.columns, header.rows)[:, ::-1]
    return [Picks(name, z, declared, extent=header.extent)]


def _header(text: str) -> _Header:
    lines = [line for line in _COMMENT.sub("", text).split("\n") if line.strip(" \t,;")]
    fields = [_fields(line) for line in lines[:2]]
    if len(fields) < 2 or len(fields[1]) < 6:
        raise ReadError(f"The ZMAP+ header lacks the grid's size and corners. {_REMEDY}")
    if len(fields[0]) == 4:
        fields[0].insert(2, "")
    width, null, null_text, decimals, start = [*fields[0], *[""] * 5][:5]
    rows, columns, west, east, south, north = (_number(cell) for cell in fields[1][:6])
    sized = all(count >= 1 and count.is_integer() for count in (rows, columns))
    spans = ((columns, east - west), (rows, north - south))
    placed = max(map(abs, (west, east, south, north))) < 1e12 and all(
        span > 1e-9 * count or (count == 1 and span >= 0) for count, span in spans
    )
    if not (sized and placed):
        raise ReadError(
            f"The ZMAP+ header line {lines[1].strip()[:100]!r} should give rows, columns, then "
            f"least and greatest x and y. {_REMEDY}"
        )
    if rows * columns > limits.VALUES:
        raise ReadError(
            f"The grid has {rows:.0f} by {columns:.0f} nodes, more than the limit of "
            f"{limits.VALUES:,}. Export a coarser grid."
        )
    marker = number(null or null_text)
    return _Header(
        _small(width),
        None if marker is None or np.isnan(marker) else marker,
        null_text,
        _small(decimals),
        max(0, _small(start) - 1),
        int(rows),
        int(columns),
        (west, east, south, north),
    )


def _fields(line: str) -> list[str]:
    separator = next((mark for mark in ";\t" if line.strip().count(mark) > 2), ",")
    if separator == "\t" and line.count(",\t") > 2:
        separator = ","
    cells = line.split(separator if separator in line else None)
    return [cell.strip(' \t"') for cell in cells]


def _number(cell: str) -> float:
    value = number(cell)
    return np.nan if value is None else value


def _small(cell: str) -> int:
    return int(_number(cell)) if 0 <= _number(cell) < 100 else 0


def _nodes(chunks: Iterator[str], header: _Header, decimal: str | None, notes: list[str]) -> Values:
    """Memory follows what the file holds, never what its header claims."""
    parts, count, unreadable = [], 0, 0
    wanted, pointed = header.rows * header.columns, False
    for chunk in chunks:
        if any(mark in chunk for mark in "!+@#"):
            chunk = _COMMENT.sub("", chunk)
        cells = _cells(chunk, header)
        values, bad = numbers(cells, decimal)
        unreadable += sum(cells[k].strip() != header.null_text for k in bad)
        pointed = pointed or "." in chunk or "," in chunk
        parts.append(values)
        count += values.size
        if count > wanted:
            break
    if count != wanted:
        raise ReadError(
            f"The header promises {header.rows} by {header.columns} nodes, but the file has "
            f"{'more' if count > wanted else f'only {count:,}'}. {_REMEDY}"
        )
    if unreadable:
        notes.append(f"{counted(unreadable, 'node')} held text, and counted as null.")
    nodes = np.concatenate(parts)
    return nodes if pointed else _with_implied_point(nodes, header, notes)


def _with_implied_point(nodes: Values, header: _Header, notes: list[str]) -> Values:
    """Fortran implies the point in a field that has none. Short numbers are just whole."""
    live = (np.abs(nodes) < 1e20) & (nodes != header.null)
    least = min(10.0 ** (header.decimals + 1), LARGEST)
    if not header.decimals or not live.any() or np.median(np.abs(nodes[live])) < least:
        return nodes
    notes.append(f"The nodes have no decimal point, so {header.decimals} decimals were implied.")
    return np.where(live, nodes / 10.0**header.decimals, nodes)


def _cells(chunk: str, header: _Header) -> list[str]:
    """Split at spaces, or by the fields' width where numbers are wide enough to touch."""
    commas = "." in chunk and "," in chunk
    cells = chunk.replace(";", " ").replace(",", " " if commas else ",").split()
    width = header.width
    if not width or max(map(len, cells), default=0) <= width:
        return cells
    lines = [line[header.indent :].rstrip() for line in chunk.split("\n")]
    if any(len(line) % width for line in lines):
        return cells
    fixed = [line[k : k + width] for line in lines for k in range(0, len(line), width)]
    return cells if any(" " in cell.strip() for cell in fixed) else fixed
