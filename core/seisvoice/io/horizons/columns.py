"""Which column is which: as told, as labelled, or by what fits the survey."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from seisvoice.errors import ReadError
from seisvoice.io.horizons import vertical
from seisvoice.io.horizons.labels import role_of, unit_of
from seisvoice.io.horizons.picks import Pair, Values
from seisvoice.io.horizons.positions import bins_hit, of_lines, of_traces, of_xy
from seisvoice.io.horizons.table import Table
from seisvoice.survey import Grid

_POSITIONS = ("inline", "crossline", "x", "y", "trace")
_LINES, _XY = ("inline", "crossline"), ("x", "y")
_SAMPLE = 2000


@dataclass(frozen=True)
class Columns:
    """Indices of the columns that locate a pick, by role; of each horizon's z; and of names."""

    position: dict[str, int]
    z: tuple[int, ...]
    name: int | None = None


def find_columns(
    table: Table, grid: Grid, stated: Sequence[str] | None, notes: list[str]
) -> Columns:
    if stated:
        return _as_stated(table, stated)
    return _as_labelled(table, grid, notes) or _as_found(table, grid, notes)


def _as_stated(table: Table, roles: Sequence[str]) -> Columns:
    index = {role: k for k, role in enumerate(roles) if role != "-"}
    width = len(table.numbers) + len(table.words)
    if any(k not in table.numbers for role, k in index.items() if role != "name") or (
        index.get("name", 0) >= width
    ):
        raise ReadError(
            f"columns={' '.join(roles)!r} does not fit the file, which has {width} columns. "
            "List them in order, from the first."
        )
    position = {role: k for role, k in index.items() if role in _POSITIONS}
    return Columns(position, (index["z"],), index.get("name"))


def _as_labelled(table: Table, grid: Grid, notes: list[str]) -> Columns | None:
    roles = dict(enumerate(map(role_of, table.labels)))
    index = {role: k for k, role in reversed(roles.items()) if role and k in table.numbers}
    if grid.is_line and "shot" in index and not {"trace", "crossline", "x"} & {*index}:
        index["trace"] = index["shot"]
        notes.append("The shot points were taken as the line's trace numbers.")
    if "inline" in index and "trace" in index:
        index.setdefault("crossline", index.pop("trace"))
    elif grid.is_line and ("inline" in index) != ("crossline" in index):
        index.setdefault("trace", index.get("inline", index.get("crossline", 0)))
    usable = [group for group in (_LINES, _XY, ("trace",)) if {*group} <= {*index}]
    position = {role: index[role] for group in usable for role in group}
    if not position:
        return None
    free = [k for k in _filled(table) if roles[k] in (None, "z")]
    names = [k for k in table.words if roles[k] == "name"]
    # Unlabelled words name the horizons; those labelled "Line" name 2D lines.
    names += [k for k in table.words if not table.labels[k] or roles[k] == "inline"]
    z = _labelled_z(table, free, max(position.values()), grid, notes)
    if not names and _repeats([table.numbers[k] for k in position.values()]):
        names = list(table.words)
    return Columns(position, z, next(iter(names), None))


def _labelled_z(
    table: Table, free: list[int], last_position: int, grid: Grid, notes: list[str]
) -> tuple[int, ...]:
    """The column labelled as z, or else those that fit the survey, each of them a horizon."""
    labels = table.labels
    plain = [k for k in free if role_of(labels[k]) == "z"]
    suited = [k for k in free if vertical.in_domain(unit_of(labels[k]), grid)]
    general = [k for k in plain if unit_of(labels[k]) is None]
    if best := [k for k in plain if k in suited] or general:
        return (best[0],)
    if suited or plain:
        return tuple(suited or plain[:1])
    free = [k for k in free if k > last_position] or [k for k in free if labels[k]]
    if not free:
        raise _no_z(table)
    first = table.numbers[free[0]]
    alike = [k for k in free[1:] if labels[k] and vertical.alike(first, table.numbers[k], grid)]
    if free[1:] and not alike:
        notes.append(
            f"No column is labelled as z, so column {free[0] + 1}, {labels[free[0]]!r}, was "
            "taken. To use another, pass columns=."
        )
    return (free[0], *alike)


def _as_found(table: Table, grid: Grid, notes: list[str]) -> Columns:
    order = _filled(table)
    if len(order) < (2 if grid.is_line else 3):
        raise _no_z(table)
    name = next((k for k, words in table.words.items() if len(words.cells) > 1), None)
    if name is None:
        name = next(iter(table.words), None)
    position, hits = _leading_position(table, order, grid)
    if len(order) > 3 and _is_label(table.numbers[order[0]]):
        shifted, more = _leading_position(table, order[1:], grid)
        if more > 1.5 * hits:
            lead, order, position = order[0], order[1:], shifted
            if name is None and not _is_counter(table.numbers[lead]):
                name = lead
    rest = [k for k in order if k not in position.values()]
    position |= _second_position(table, position, rest, grid)
    rest = [k for k in rest if k not in position.values()]
    rest = [k for k in rest if not _is_coordinate(table.numbers[k])] or rest
    if not rest:
        raise _no_z(table)
    roles = {k: role for role, k in position.items()} | {rest[0]: "z"}
    spelled = " ".join(roles.get(k, "name" if k == name else "-") for k in range(max(roles) + 1))
    if _whole(table.numbers[rest[0]]) and not vertical.fits(table.numbers[rest[0]], grid):
        for k in rest[1:]:
            if not _whole(table.numbers[k]) and vertical.fits(table.numbers[k], grid):
                raise ReadError(
                    f"There is no header, and either column {rest[0] + 1} or column {k + 1} could "
                    f"be z. Pass columns=, as in columns={spelled!r}."
                )
    if spelled.removeprefix("name ") not in ("inline crossline z", "x y z") or rest[1:]:
        notes.append(
            f"No header names the columns, so they were read as {spelled!r}. "
            "If that is wrong, pass columns=."
        )
    return Columns(position, (rest[0],), name)


def _leading_position(table: Table, order: list[int], grid: Grid) -> tuple[dict[str, int], int]:
    """The meaning of the first columns that reaches most bins of the survey, and that count."""
    a, b = (table.numbers[k] for k in order[:2])
    scores = dict(_readings(a, b, grid)) if len(order) > 2 else {}
    best = max(scores, key=scores.__getitem__, default=_LINES)
    if grid.is_line and _whole(a):
        hits = bins_hit(of_traces(a, grid), grid)
        if hits > scores.get(best, -1):
            return {"trace": order[0]}, hits
    if len(order) < 3:
        raise _no_z(table)
    usual = max(_LINES, _XY, key=lambda roles: scores.get(roles, -1))
    if not scores[best]:
        # Nothing fits. The likelier reading gives the more telling error.
        best = _XY if _is_coordinate(a) or _is_coordinate(b) or not _whole(a, b) else _LINES
    elif best != usual:
        if scores[best] < 1.05 * scores[usual] or not _all_inside(a, b, best, grid, scores[usual]):
            best = usual
        elif scores[usual] > 0.05 * scores[best]:
            raise ReadError(
                f"There is no header. Read as {' '.join(usual)}, some picks fall outside the "
                f"survey; read as {' '.join(best)}, none do. Pass columns='{' '.join(usual)} z' "
                f"or columns='{' '.join(best)} z', with - for any column in between."
            )
    return dict(zip(best, order, strict=False)), scores.get(best, 0)


def _readings(a: Values, b: Values, grid: Grid) -> Iterator[tuple[tuple[str, str], int]]:
    whole = _whole(a, b)
    for roles in (_LINES, _XY, ("crossline", "inline"), ("y", "x")):
        possible = grid.placement is not None if "x" in roles else whole
        yield roles, bins_hit(_indices(a, b, roles, grid), grid) if possible else 0


def _indices(a: Values, b: Values, roles: tuple[str, str], grid: Grid) -> Pair:
    pair = (a, b) if roles in (_LINES, _XY) else (b, a)
    return of_xy(pair, grid) if "x" in roles else of_lines(pair, grid)


def _all_inside(a: Values, b: Values, roles: tuple[str, str], grid: Grid, rival: int) -> bool:
    """Whether an unusual order fits too well to be chance; most picks do if it has no rival."""
    i, j = _indices(a, b, roles, grid)
    inside = (i >= -0.5) & (i < grid.shape[0] - 0.5) & (j >= -0.5) & (j < grid.shape[1] - 0.5)
    return bool(inside.mean() > (0.99 if rival else 0.5))


def _second_position(
    table: Table, first: dict[str, int], rest: list[int], grid: Grid
) -> dict[str, int]:
    """Coordinates beside line numbers, or the reverse: two columns that move with the first."""
    roles = _LINES if "x" in first else _XY
    step = max(1, table.rows // _SAMPLE)
    known = [table.numbers[k][::step] for k in first.values()]
    for start in range(min(2, len(rest) - 1) if len(rest) > 2 else 0):
        pair = rest[start : start + 2]
        a, b = (table.numbers[k][::step] for k in pair)
        if roles == _LINES:
            found = _whole(a, b) and _maps_onto([a, b], known, grid)
        else:
            large = _is_coordinate(a) or (_is_coordinate(b) and start > 0)
            large = large or (_is_coordinate(b) and not vertical.fits(a, grid))
            on_survey = grid.placement is not None and bins_hit(of_xy((a, b), grid), grid) > 1
            mapped = len(known) == 2 and _maps_onto(known, [a, b], grid)
            found = (large and start == 0) or (mapped and (on_survey or grid.placement is None))
        if found:
            return dict(zip(roles, pair, strict=True))
    return {}


def _maps_onto(lines: list[Values], xy: list[Values], grid: Grid) -> bool:
    """Whether x and y follow from the line numbers, as they do on a grid."""
    rows = np.column_stack([*lines, *xy])
    rows = rows[(np.abs(rows) < 1e12).all(axis=1)]
    if not len(rows):
        return False
    if grid.placement is not None:
        by_xy = np.array(of_xy((rows[:, 2], rows[:, 3]), grid))
        for a, b in ((0, 1), (1, 0)):
            if np.median(np.abs(by_xy - of_lines((rows[:, a], rows[:, b]), grid)).max(axis=0)) < 1:
                return True
    if len(rows) < 5:
        return False
    rows = rows - rows.mean(axis=0)
    moves, _, rank, _ = np.linalg.lstsq(rows[:, :2], rows[:, 2:], rcond=1e-9)
    sizes = np.hypot(*moves.T)
    misfit = np.percentile(np.hypot(*(rows[:, :2] @ moves - rows[:, 2:]).T), 90)
    if rank < 2:
        return bool(rank == 1 and misfit < 0.5 * sizes.max())
    # Lines cross at right angles, which a dipping z beside some attribute hardly ever mimics.
    square = abs(moves[0] @ moves[1]) < 0.05 * sizes.prod()
    return bool(square and sizes.max() < 20 * sizes.min() and misfit < 0.75 * sizes.max())


def _filled(table: Table) -> list[int]:
    return [k for k, values in table.numbers.items() if not np.isnan(values).all()]


def _sample(values: Values) -> Values:
    values = values[:: max(1, len(values) // _SAMPLE)]
    return values[np.abs(values) < 1e12]


def _whole(*columns: Values) -> bool:
    samples = [_sample(values) for values in columns]
    return all(s.size and np.mean(np.abs(s - np.rint(s)) < 0.01) > 0.9 for s in samples)


def _is_coordinate(values: Values) -> bool:
    """Too large for z throughout, and not just a null repeated."""
    sample = np.abs(_sample(values))
    if not sample.size or np.percentile(sample, 2) < vertical.LARGEST / 2:
        return False
    return not vertical.is_marker(float(np.median(_sample(values))))


def _is_counter(values: Values) -> bool:
    return _whole(values) and bool((np.diff(np.clip(values, -1e12, 1e12)) > 0).mean() > 0.99)


def _is_label(values: Values) -> bool:
    """Whether a column counts the rows, or numbers a few long runs of them."""
    changes = int(np.count_nonzero(values[1:] != values[:-1]))
    return len(values) > 1 and (_is_counter(values) or (_whole(values) and changes < 100))


def _repeats(columns: list[Values]) -> bool:
    places = np.sort(np.nan_to_num(columns[0]) + 1j * np.nan_to_num(columns[-1]))
    return bool(np.count_nonzero(places[1:] == places[:-1]) > 0.1 * len(places))


def _no_z(table: Table) -> ReadError:
    return ReadError(
        f"There are {len(_filled(table))} columns of numbers, and none is left for z. Export "
        "inline, crossline and z, or x, y and z; or say which is which with columns=."
    )
