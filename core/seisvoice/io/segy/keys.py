"""Finding the fields that hold the line numbers, by which of them form a grid."""

import itertools
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from seisvoice.io.mapping import fit_placement
from seisvoice.io.segy import fields
from seisvoice.io.segy.coordinates import candidates, overlap
from seisvoice.io.segy.fields import CDP, CHANNEL, CROSSLINE, INLINE, OFFSET, SHOT, Field, field_at
from seisvoice.io.segy.findings import Findings
from seisvoice.io.segy.gathers import offset_field
from seisvoice.io.segy.lattice import distinct, lattice_of
from seisvoice.io.segy.pairs import Keys, Pair
from seisvoice.io.segy.preamble import Preamble
from seisvoice.io.segy.scan import Scan
from seisvoice.io.segy.text import Hints

# Where workstations put line numbers before revision 1 gave them a place.
_CUSTOMARY = [(Field(a), Field(b)) for a, b in ((9, 21), (5, 21), (221, 21), (181, 185))]
_NEVER = [OFFSET, fields.TRACE_KIND, Field(69), Field(109, 10), Field(73, 16)]
_MOST_SEARCHED = 12


@dataclass(frozen=True)
class _Search:
    scan: Scan
    preamble: Preamble
    hints: Hints
    findings: Findings

    def run(self) -> Keys:
        options = self.findings.options
        inline, crossline = self._given()
        if options.traces == "shots":
            return Keys(inline, crossline or self._shot_field, shots=True)
        if options.traces is None and not (inline or crossline) and self._holds_shots():
            return Keys(None, self._shot_field, shots=True)
        if inline and crossline:
            found = Keys(inline, crossline)
        elif self.hints.gathers and not (inline or crossline):
            found = Keys(INLINE, CROSSLINE)  # An export's one gather may well be numbered 0, 0.
        elif inline or crossline:
            found = self._completed(inline, crossline)
        else:
            found = self._named() or self._unnamed() or Keys()
        if options.traces == "2d" and found.inline and not Pair(self.scan, *found.fields).is_line:
            return Keys()
        return found

    def _given(self) -> list[Field | None]:
        options = self.findings.options
        starts = options.inline_byte, options.crossline_byte
        width = options.line_width
        if starts[0] and starts[1] and abs(starts[0] - starts[1]) == 2:
            width = width or 2
        return [self._sized(start, width) if start else None for start in starts]

    def _sized(self, byte: int, width: int | None) -> Field:
        if byte > 237 or width:
            return Field(byte, 2 if byte > 237 else width or 4)
        narrow, wide = Field(byte, 2), Field(byte)
        if not self.scan.sample[narrow].any():
            return wide
        high = self.scan.sample.order == "big" and np.median(np.abs(self.scan.sample[wide])) > 2**16
        return (
            narrow if high and lattice_of(self.scan.sample[wide]).step >= 2**16 else field_at(byte)
        )

    def _completed(self, inline: Field | None, crossline: Field | None) -> Keys:
        """One field was given: find the other."""
        if crossline and self.findings.options.traces == "2d":
            return Keys(None, crossline)
        usual = [k.inline if crossline else k.crossline for k in self._told_and_standard()]
        usual += [pair[0 if crossline else 1] for pair in _CUSTOMARY]
        for other in (*usual, *self._varying()):
            if other and other not in (inline, crossline):
                pair = Pair(self.scan, inline or other, crossline or other)
                if pair.crosses and (pair.unique or other in usual):
                    return pair.keys
        return Keys(inline, CROSSLINE) if inline else Keys(None, crossline)

    def _told(self, source: dict[str, Field]) -> list[Keys]:
        crossline = source.get("crossline") or source.get("cdp")
        if not (crossline and "inline" in source) or overlap(source["inline"], crossline):
            return []
        return [Keys(source["inline"], crossline)]

    def _told_and_standard(self) -> list[Keys]:
        told = self._told(self.hints.stated)
        return [*told, Keys(INLINE, CROSSLINE), *self._told(self.hints.mentioned)]

    def _named(self) -> Keys | None:
        """The fields that the text header or the standard names, if the traces bear them out."""
        pairs = [Pair(self.scan, *keys.fields) for keys in self._told_and_standard()]
        stated = self._told(self.hints.stated)
        pairs = [p for p in pairs if p.keys in stated or not (p.is_grid and p.like_coordinates)]
        grids = [pair for pair in pairs if pair.is_grid]
        grids.sort(key=lambda pair: not pair.crosses or not (pair.unique or self._prestack))
        if grids and (grids[0].crosses or grids[0].unique or self._prestack):
            self._check_agreement(grids)
            return grids[0].keys
        if lines := [pair for pair in pairs if pair.is_line and (pair.unique or self._prestack)]:
            if lines[0].cells == 1 and (other := self._unnamed()):
                # Constants in these fields say nothing, unless there is indeed just one bin.
                return other if any(map(self.scan.varies, other.fields)) else lines[0].keys
            # A lone number beside a blank field is weak: gathers may have both elsewhere, and
            # one with wide gaps may be two numbers of two bytes each.
            lone = any(a.size == 1 and not a.first for a in lines[0].lattices)
            weak = lone and (not lines[0].unique or lines[0].fill < 0.2)
            return (weak and (self._customary() or self._searched())) or lines[0].keys
        if any(pair.is_path and pair.unique for pair in pairs):
            numbered = self._numbered_line()
            if (
                numbered
                and lattice_of(self.scan.sample[numbered.fields[0]]).size == self.scan.traces
            ):
                return numbered
            self.findings.guess(
                "The traces follow a path across a 3D grid. They are shown as a 2D line, numbered "
                "in the file's order.",
                "inline_byte",
                "crossline_byte",
            )
            return Keys(None, None)
        return None

    def _check_agreement(self, grids: list[Pair]) -> None:
        chosen = grids[0]
        for other in grids[1:]:
            if other.keys == Keys(INLINE, CROSSLINE) and other.lattices != chosen.lattices:
                inline, crossline = chosen.keys.fields
                self.findings.guess(
                    f"The line numbers are taken from bytes {inline.byte} and {crossline.byte}, as "
                    "the text header says, although bytes 189 and 193 hold others.",
                    "inline_byte",
                    "crossline_byte",
                )
                return

    def _unnamed(self) -> Keys | None:
        if found := self._customary() or self._searched():
            return found
        pair = Pair(self.scan, *_CUSTOMARY[0])
        numbered = all(lattice.first for lattice in pair.lattices)
        if pair.is_line and pair.unique and numbered and not self._prestack:
            return pair.keys
        return self._numbered_line()

    def _customary(self) -> Keys | None:
        for inline, crossline in _CUSTOMARY:
            pair = Pair(self.scan, inline, crossline)
            if (inline, crossline) == fields.CDP_XY and not self._mapped(pair):
                continue
            if self._holds_lines(pair):
                return pair.keys
        return None

    def _holds_lines(self, pair: Pair) -> bool:
        """A stricter test, for fields that nothing names."""
        if not pair.crosses or pair.fill < 0.05 or pair.like_coordinates:
            return False
        if not self._prestack:
            return pair.unique
        # Shot and CDP numbers, too, are unique together. Bins repeat, or match the coordinates.
        return not pair.unique or self.preamble.stacked or bool(self._mapped(pair))

    def _searched(self) -> Keys | None:
        """Any two fields that form a grid, with the slower one as the inline."""
        found: list[tuple[int, float, int, Pair]] = []
        for a, b in itertools.combinations(self._varying(), 2):
            if self.scan.changes(a).sum() > 1.5 * self.scan.changes(b).sum():
                a, b = b, a
            pair = Pair(self.scan, a, b)
            if overlap(a, b) or not self._holds_lines(pair):
                continue
            mapped = self._mapped(pair)
            if mapped or (mapped is None and not self._prestack):
                counters = sum(lattice.first in (0, 1) for lattice in pair.lattices)
                found.append((counters, -round(pair.fill, 1), len(found), pair))
        if not found:
            return None
        pair = min(found)[-1]
        if pair.keys == Keys(SHOT, CHANNEL) and self._numbers_channels(pair):
            self.findings.guess(
                "The headers give only field records and channels, so the traces are taken to be "
                "shot records.",
                "traces",
            )
            return Keys(None, SHOT, shots=True)
        inline, crossline = pair.keys.fields
        self.findings.guess(
            f"Nothing says where the line numbers are. Bytes {inline.byte} and {crossline.byte} "
            "form a grid, and are taken as the inline and the crossline.",
            "inline_byte",
            "crossline_byte",
        )
        return pair.keys

    def _numbers_channels(self, pair: Pair) -> bool:
        if self.findings.options.traces or self.preamble.stacked or self._mapped(pair):
            return False
        return pair.lattices[1].first <= 1 or distinct(pair.i) < pair.shape[0]

    def _varying(self) -> list[Field]:
        """Fields whose values could number lines, each set of values only once."""
        sample = self.scan.sample
        found: dict[bytes, Field] = {}
        never = list(_NEVER)
        if np.median(np.abs(sample[fields.CDP_XY[1]])) > 200_000:
            never += fields.CDP_XY
        if self._prestack:
            never.append(fields.TRACE_IN_CDP)
        wide = [Field(byte) for byte in (*range(181, 238, 4), *range(5, 181, 4), 1)]
        for field in (*wide, *(Field(byte, 2) for byte in range(1, 240, 2))):
            if any(overlap(field, other) for other in never) or not self.scan.varies(field):
                continue
            values = sample[field]
            lattice = lattice_of(values)
            compact = 1 < lattice.size < 2 * self.scan.traces and lattice.step <= 20
            if compact and distinct(values) < 0.9 * len(values):
                found.setdefault(values.tobytes(), field)
                never.append(field)
        return list(found.values())[:_MOST_SEARCHED]

    def _mapped(self, pair: Pair) -> bool | None:
        """Whether coordinates lie on this pair's grid; None if there are none."""
        if not pair.is_grid:
            return False
        sample, answer = self.scan.sample, None
        for found in candidates(sample, self.hints, self.findings, pair.keys.fields):
            xy = found.read(sample)[pair.on]
            if fit_placement(pair.i, pair.j, xy, pair.shape, found.error(sample)):
                return True
            if not found.guessed and np.ptp(xy, axis=0).any():
                answer = False
        return answer

    def _numbered_line(self) -> Keys | None:
        """A 2D line's CDP numbers."""
        for field in filter(None, (self.hints.stated.get("cdp"), CDP, CROSSLINE)):
            values = self.scan.sample[field]
            lattice = lattice_of(values)
            unique = distinct(values) > 0.8 * len(values)
            compact = lattice.step < 2**16 and lattice.size <= 20 * self.scan.traces
            if values.any() and compact and (unique or self._prestack):
                return Keys(None, field)
        return None

    @cached_property
    def _prestack(self) -> bool:
        told = self.findings.options.traces == "gathers" or self.hints.gathers
        return told or any(map(self.scan.varies, (offset_field(self.hints, self.findings), OFFSET)))

    @property
    def _shot_field(self) -> Field:
        by_point = not self.scan.varies(SHOT) and self.scan.varies(fields.SOURCE_POINT)
        still = by_point and self.scan.changes(fields.SOURCE_POINT).mean() < 0.5
        return fields.SOURCE_POINT if still else SHOT

    def _holds_shots(self) -> bool:
        """Whether the file goes shot by shot, with the receiver and the bin moving within each."""
        scan = self.scan
        within = ~scan.changes(self._shot_field)
        if not within.any() or within.mean() < 0.5 or self.hints.gathers:
            return False

        def moves(*moving: Field) -> bool:
            return bool(scan.changes(*moving)[within].mean() > 0.5)

        named = [keys.fields for keys in self._told_and_standard()]
        filled = [b for b in (*named, [CDP]) if any(scan.sample[field].any() for field in b)]
        if scan.varies(self._shot_field):
            filled = [b for b in filled if any(map(scan.varies, b))]
        bins = filled[0] if filled else None
        if (bins and not moves(*bins)) or moves(*fields.SOURCE_XY):
            return False
        if moves(*fields.GROUP_XY) and moves(OFFSET, CHANNEL):
            located = any(scan.sample[field].any() for field in fields.SOURCE_XY)
            if located and (moves(OFFSET) or not self.preamble.stacked):
                return True
        numbered = bins in named and Pair(scan, *bins).unique
        customary = Pair(scan, *_CUSTOMARY[0])
        numbered |= customary.crosses and bool(self._mapped(customary))
        recorded = scan.sample[self._shot_field].any() and moves(OFFSET) and moves(CHANNEL)
        return bool(recorded and not numbered and not self.preamble.stacked)


def find_keys(scan: Scan, preamble: Preamble, hints: Hints, findings: Findings) -> Keys:
    return _Search(scan, preamble, hints, findings).run()
