"""Finding the traces: byte order, where they start, and how long they are.

The headers only propose. A proposal is believed if trace headers recur at its stride, or failing
that, if it is what the headers say and it fills the file exactly.
"""

import itertools
import threading
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from seisvoice.engine.pool import stop_if
from seisvoice.errors import ReadError
from seisvoice.io.options import MOST_SAMPLES, ByteOrder, SampleFormat, named
from seisvoice.io.segy import bits, fields
from seisvoice.io.segy.fields import FILE_HEADER_BYTES, TEXT_BYTES, TRACE_HEADER_BYTES
from seisvoice.io.segy.findings import Findings
from seisvoice.io.segy.index import Storage
from seisvoice.io.segy.preamble import Preamble
from seisvoice.io.segy.samples import ENCODINGS
from seisvoice.io.segy.text import is_text
from seisvoice.io.shapes import check_counts
from seisvoice.io.source import Source

_BY_WIDTH: tuple[SampleFormat, ...] = ("ieee", "int16", "int8", "ieee64", "int24")
_PROBES = 16
_WINDOW = 2**20


@dataclass(frozen=True)
class _Proposal:
    preamble: Preamble
    storage: Storage
    spare: int
    recurs: bool
    #: Whether the count and the width are both the headers' or the user's.
    declared: bool


def find_storage(
    source: Source, findings: Findings, cancel: threading.Event | None
) -> tuple[Preamble, Storage]:
    """The file's headers, and the layout and format of its traces."""
    preambles = list(_preambles(source, findings))
    for preamble in preambles:
        if best := _best(source, preamble, findings, cancel):
            _report(best, findings)
            check_counts(source.path, best.storage.traces, best.storage.count)
            storage = replace(best.storage, junk_headers=_has_junk_headers(source, best, findings))
            return preamble, bits.checked_format(source, preamble, storage, findings)
    raise _refusal(source, preambles, findings)


def _preambles(source: Source, findings: Findings) -> Iterator[Preamble]:
    """Each way of reading the top of the file, the likeliest first."""
    options, data = findings.options, source.read(0, FILE_HEADER_BYTES)
    orders: list[ByteOrder] = [options.byte_order] if options.byte_order else ["big", "little"]
    segy = [Preamble(data, order) for order in orders if len(data) == FILE_HEADER_BYTES]
    segy = [preamble for preamble in segy if preamble.format] or segy
    # Where the sample count reads alike both ways, the smaller numbers tell the order.
    first = fields.Headers(np.frombuffer(data[:240].ljust(240, b"\0"), np.uint8)[None])
    orders.sort(key=lambda o: sum(np.log1p(abs(replace(first, order=o)[f][0])) for f in _SMALL))
    unix = [Preamble(b"", order) for order in orders]
    if options.header_bytes is not None:
        yield from segy if options.header_bytes >= FILE_HEADER_BYTES else unix
    else:
        yield from unix + segy if source.path.suffix.lower() == ".su" else segy + unix


_SMALL = [field for field in fields.STANDARD if field.byte < 119]


def _best(
    source: Source, preamble: Preamble, findings: Findings, cancel: threading.Event | None
) -> _Proposal | None:
    proposals = list(_proposals(source, preamble, findings))
    believed = [p for p in proposals if p.recurs or (p.declared and not p.spare)]
    believed.sort(key=lambda p: (not p.recurs, p.spare > 0))
    if not believed or believed[0].spare or not believed[0].recurs:
        varying = _with_varying_lengths(source, preamble, findings, believed[:1], cancel)
        if varying:
            return varying
    if not believed:
        # Nothing recurs in a file that ends within its second trace's header.
        lone = (p for p in proposals if p.declared and p.storage.traces == 1)
        return next((p for p in lone if _count_at(source, p.storage) == p.storage.count), None)
    best = believed[0]
    if not any(source.read(best.storage.start, TRACE_HEADER_BYTES)):
        return best
    # Headers also recur at a multiple of the true stride.
    parts = [p for p in believed if p.recurs and not best.storage.stride % p.storage.stride]
    parts = [p for p in parts if p.storage.start == best.storage.start]
    return min(parts, key=lambda p: p.storage.stride, default=best)


def _shells(source: Source, preamble: Preamble, findings: Findings) -> Iterator[Storage]:
    """Where the first trace and its samples may start. The count and traces are not yet known."""
    options, order = findings.options, preamble.order
    name = options.sample_format or preamble.format or "ieee"
    starts = preamble.starts(source) if options.header_bytes is None else [options.header_bytes]
    sizes = [TRACE_HEADER_BYTES * (1 + extra) for extra in preamble.extra_trace_headers]
    for start, size in itertools.product(starts, sizes):
        header = source.read(start, TRACE_HEADER_BYTES)
        if is_text(header) and not header.count(0):
            continue
        # Without a format code, only its many unset fields mark a header as one.
        if len(header) == TRACE_HEADER_BYTES and (preamble.format or header.count(0) >= 40):
            yield Storage(order, name, order, start, options.trace_header_bytes or size, 0, 0)


def _proposals(source: Source, preamble: Preamble, findings: Findings) -> Iterator[_Proposal]:
    options = findings.options
    labelled = bool(options.sample_format or preamble.format or not preamble.data)
    for shell in _shells(source, preamble, findings):
        counts = [preamble.count, _count_at(source, shell), preamble.number(3269, "I")]
        counts = [options.sample_count] if options.sample_count else counts
        tries = [(count, shell.format, labelled) for count in counts]
        others = [] if options.sample_format or not preamble.data else _BY_WIDTH
        measured = [] if options.sample_count or not preamble.data else _strides(source, shell)
        searched = [
            ((s - shell.header_bytes) // shell.width, shell.format, False) for s in measured
        ]
        relabelled = [(count, name, False) for name in others for count in counts[:2]]
        # Two stale counts and a wrong format code can imply the same stride.
        floats = labelled and bits.are_floats(source, shell)
        tries += searched + relabelled if floats else relabelled + searched
        seen = set()
        for count, name, declared in tries:
            storage = replace(shell, count=count, format=name)
            if not 0 < count <= MOST_SAMPLES or storage.stride in seen:
                continue
            seen.add(storage.stride)
            traces, spare = preamble.traces_in(source.size - storage.start, storage.stride)
            if traces:
                storage = replace(storage, traces=traces)
                recurs = _recurs(source, storage, spare, blank_is_enough=declared)
                lone = traces == 1 and not spare and count == counts[0] == _count_at(source, shell)
                # A wrong guess at the byte order of Seismic Unix is too easily exact by chance.
                declared &= bool(preamble.data) or traces == 1
                yield _Proposal(preamble, storage, spare, recurs, declared or lone)


def _count_at(source: Source, storage: Storage) -> int:
    """The sample count in the first trace's header."""
    return int.from_bytes(source.read(storage.start + fields.COUNT.byte - 1, 2), storage.order)


def _probes(source: Source, storage: Storage, spare: int) -> fields.Headers:
    """The first few headers and some spread over the rest, with that of a cut-off trace."""
    held = storage.traces + (spare >= TRACE_HEADER_BYTES)
    spread = np.linspace(0, held - 1, _PROBES).astype(np.int64)
    return storage.headers(source, np.union1d(np.arange(min(held, 6)), spread))


def _recurs(source: Source, storage: Storage, spare: int, blank_is_enough: bool) -> bool:
    """Whether what lies a whole number of strides after the first header resembles it."""
    probes = _probes(source, storage, spare)
    first, rest = probes.rows[0], probes.rows[1:]
    if not len(rest):
        return False
    if np.mean(probes[fields.COUNT][1:] % 2**16 == storage.count) > 0.6:
        return True
    if not first.any():
        return blank_is_enough and np.mean(rest == 0) > 0.9
    # Padding may have blank headers, but so may the samples at a wrong stride be zero.
    filled = rest[rest.any(axis=1)]
    if 2 * len(filled) < len(rest):
        return False
    same, sampling = filled == first, slice(fields.COUNT.byte - 1, fields.INTERVAL.byte + 1)
    if first[sampling].any():
        return bool(same[:, sampling].all(axis=1).mean() > 0.6)
    unset = first == 0
    kept = (filled[:, ~unset] != 0).mean()
    return bool(unset.any() and same[:, unset].mean() > 0.9 and kept > 0.6)


def _strides(source: Source, shell: Storage) -> list[int]:
    """The first distance at which the first header's non-zero bytes best appear again."""
    window = np.frombuffer(source.read(shell.start, 2**18 + 2 * shell.header_bytes), np.uint8)
    marks = np.flatnonzero(window[:TRACE_HEADER_BYTES])[:48]
    shifts = range(shell.header_bytes + shell.width, len(window) - 239, shell.width)
    if len(marks) < 3 or not shifts:
        return []
    score = np.zeros(len(shifts), np.uint8)
    for mark in marks:
        score += window[mark:][shifts.start : shifts.stop : shifts.step] == window[mark]
    good = np.flatnonzero(score >= max(2, 0.6 * score.max()))
    return [shifts[k] for k in dict.fromkeys([*good[:3], score.argmax()])] if len(good) else []


def _with_varying_lengths(
    source: Source,
    preamble: Preamble,
    findings: Findings,
    fixed: list[_Proposal],
    cancel: threading.Event | None,
) -> _Proposal | None:
    """Follow each header's own count from trace to trace, unless the `fixed` layout holds."""
    if findings.options.sample_count or (preamble.data and not preamble.format):
        return None
    for proposal in fixed:
        counts = _probes(source, proposal.storage, 0)[fields.COUNT]
        if proposal.recurs and not np.ptp(counts):
            return None
    for shell in _shells(source, preamble, findings):
        starts, lengths, spare = _walk(source, shell, cancel)
        if len(set(lengths)) > 1 and (not spare or len(lengths) > 3):
            storage = replace(
                shell,
                count=max(lengths),
                traces=len(lengths),
                lengths=np.array(lengths),
                starts=np.array(starts),
            )
            return _Proposal(preamble, storage, spare, True, True)
    return None


def _walk(
    source: Source, shell: Storage, cancel: threading.Event | None
) -> tuple[list[int], list[int], int]:
    """Each trace's start and length, and the bytes left over. Empty if the chain breaks."""
    starts: list[int] = []
    lengths: list[int] = []
    at, base, window = shell.start, 0, b""
    interval = source.read(at + fields.INTERVAL.byte - 1, 2)
    while at + shell.header_bytes <= source.size:
        if at + TRACE_HEADER_BYTES > base + len(window):
            stop_if(cancel)
            base, window = at, source.read(at, _WINDOW)
        header = window[at - base : at - base + TRACE_HEADER_BYTES]
        length = int.from_bytes(header[fields.COUNT.span], shell.order)
        if not length or header[fields.INTERVAL.span] != interval:
            return [], [], 0
        end = at + shell.header_bytes + length * shell.width
        if end > source.size:
            break
        starts.append(at)
        lengths.append(length)
        at = end
    return starts, lengths, source.size - at


def _has_junk_headers(source: Source, best: _Proposal, findings: Findings) -> bool:
    """Real headers agree in most of the bytes that every revision defines."""
    options = findings.options
    if best.recurs or best.storage.traces < 3 or options.inline_byte or options.crossline_byte:
        return False
    rows = _probes(source, best.storage, 0).rows[:, :180]
    if np.mean(rows[1:] == rows[:-1]) > 0.5:
        return False
    findings.warn("The trace headers hold junk, with nothing in common, and are ignored.")
    return True


def _report(best: _Proposal, findings: Findings) -> None:
    storage, claimed = best.storage, best.preamble.count
    findings.choose("byte_order", storage.order)
    findings.choose("header_bytes", storage.start)
    findings.choose("trace_header_bytes", storage.header_bytes)
    findings.choose("sample_count", storage.count)
    if storage.lengths is not None:
        findings.warn(
            f"The traces have from {storage.lengths.min()} to {storage.count} samples. "
            "The shorter ones end in zeros."
        )
    elif claimed != storage.count and (claimed or (best.preamble.data and not best.declared)):
        findings.guess(
            f"The binary header gives {claimed} samples per trace, but the traces hold "
            f"{storage.count}, which is used.",
            "sample_count",
        )
    if best.spare:
        findings.warn(
            f"The file is truncated: its last trace is cut short after {best.spare:,} bytes, and "
            f"counts as missing. {storage.traces:,} whole traces were read."
        )


def _refusal(source: Source, preambles: list[Preamble], findings: Findings) -> ReadError:
    path = source.path
    preamble = next((p for p in preambles if p.format), None)
    if preamble is None:
        if is_text(source.read(0, TEXT_BYTES)) and source.read(TEXT_BYTES, 400).count(0) > 200:
            return findings.ambiguous(
                "has a SEG-Y text header, but no usable sample format or count",
                *(["byte_order"] if findings.options.byte_order else []),
                "sample_format",
                "sample_count",
            )
        short = " It is too short even for SEG-Y's headers." * (source.size < FILE_HEADER_BYTES)
        return ReadError(
            f"{path} is not a seismic file that can be read.{short} Choose a SEG-Y, Seismic Unix, "
            "ZGY, Zarr or .npy file."
        )
    assert preamble.format
    held = source.size - max(preamble.starts(source))
    needed = TRACE_HEADER_BYTES + preamble.count * ENCODINGS[preamble.format].width
    if held < needed and not findings.options.sample_count:
        return ReadError(
            f"{path} holds SEG-Y headers but no whole trace: it is cut short, or was written "
            f"without any. Copy or export it again, or give {named('sample_count')}."
        )
    return findings.ambiguous(
        f"is damaged or mislabelled: traces of {findings.options.sample_count or preamble.count} "
        f"samples in {findings.options.sample_format or preamble.format} format fit neither its "
        "length nor its trace headers",
        "sample_count",
        "sample_format",
    )
