"""Memory of exports.

The peak resident memory of the whole command, by its own account (Linux only). The interpreter, the
libraries and the compiled kernels take what the first row shows; `--memory` bounds the rest.
The surveys are synthetic SEG-Y files with traces of 462 samples.
"""

import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from large_survey import SHAPE, survey_in
from measure import Figure, at_most, scratch

# The fault recipe's halos are so wide that it refuses much less than 1 GiB.
BUDGET_MIB = 1280
_SCRIPT = (
    "import sys; from seisvoice_app.cli.main import main; assert not main(sys.argv[1:]);"
    "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
)


def peak(command: list[str], shape: tuple[int, int, int], *flags: str) -> float:
    """In MiB."""
    source, target = survey_in(scratch(), shape), scratch() / "export.sgy"
    arguments = [*command, str(source), str(target), "--overwrite", *flags]
    printed = subprocess.check_output([sys.executable, "-c", _SCRIPT, *arguments], text=True)
    target.unlink()
    return int(printed.split()[-1]) / 2**10


def figures() -> Iterator[Figure]:
    if not Path("/proc/self/status").exists():
        return
    recipe, flags = ["run", "faults"], ("--step", "skeleton", "--memory", f"{BUDGET_MIB}MiB")
    # The first run may have to compile.
    base = min(peak(recipe, (12, 12, SHAPE[2]), *flags) for _ in range(2))
    yield Figure("Fault recipe, 12 × 12 traces", f"{base:.0f} MiB")
    for shape in ((120, 150, SHAPE[2]), (160, 200, SHAPE[2])):
        name = f"Beyond that, {shape[0]} × {shape[1]} traces with `--memory {BUDGET_MIB}MiB`"
        yield at_most(name, peak(recipe, shape, *flags) - base, BUDGET_MIB, "MiB")
    whole = peak(["compute", "multispectral-coherence"], SHAPE) / 2**10
    yield at_most("Multispectral coherence, 651 × 951 traces, in all", whole, 1.5, "GiB")
