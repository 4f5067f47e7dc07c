"""How closely `--memory` is kept.

The command's peak resident memory above the idle process, over the budget. Idle is the same command
on 12 × 12 traces: the interpreter, the libraries and the compiled kernels, which are made to load
even for so small a file. The surveys are synthetic SEG-Y files with traces of 462 samples.
"""

from collections.abc import Iterator

from commands import MEASURABLE, TINY, cost, survey
from large_survey import SHAPE
from measure import Figure, at_most

CASES = [
    ("convert", ".zarr", (240, 400), (32, 128)),
    ("compute envelope", ".sgy", (240, 400), (32, 128)),
    ("compute voices", ".npy", (120, 260), (64, 256)),
    ("compute multispectral-coherence", ".sgy", (100, 260), (64, 256)),
    ("run faults", ".sgy", (40, 60), (1024,)),
]


def figures() -> Iterator[Figure]:
    for command, ending, traces, budgets in CASES if MEASURABLE else ():
        # The first run may have to compile.
        idle = min(cost(command, survey(TINY), "", ending).mebibytes for _ in range(2))
        for budget in budgets:
            source = survey((*traces, TINY[2]))
            above = cost(command, source, f"--memory {budget}MiB", ending).mebibytes - idle
            name = f"`{command}` to {ending}, {traces[0]} × {traces[1]} traces, {budget} MiB"
            yield at_most(name, above / budget, 1.25, detail=f"{above:.0f} above {idle:.0f} MiB")
    if MEASURABLE:
        peak = cost("compute multispectral-coherence", survey(SHAPE)).mebibytes / 2**10
        name = "Whole process: multispectral coherence of 651 × 951 traces, with no `--memory`"
        yield at_most(name, peak, 1.5, "GiB")
