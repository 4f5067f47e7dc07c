"""Fault enhancement: keeping the coherence anomalies that line up in steep planes."""

import math
from functools import partial
from typing import Annotated, Literal

import numpy as np

from seisvoice.attributes.dip.ground import BinSize, Velocity
from seisvoice.attributes.dip.orientation import dips_to_follow
from seisvoice.attributes.faults.anomaly import against_surroundings, incoherence
from seisvoice.attributes.faults.attitude import LOOKS, Output, angle_of, normals_of
from seisvoice.attributes.faults.filter_bank import FilterBank
from seisvoice.attributes.faults.moments import Ball
from seisvoice.attributes.faults.space import Space
from seisvoice.attributes.filters.sof import sof
from seisvoice.attributes.several import require_stack
from seisvoice.engine.blocks import Block
from seisvoice.engine.parameters import About
from seisvoice.engine.registry import attribute
from seisvoice.engine.volume import Volume
from seisvoice.survey import Halo

# A response of this much, plus this share of the surroundings' level, has a likelihood of a half.
_LEAST_CONTRAST, _SHARE = 0.02, 0.3
_FAINTEST = 0.1


@attribute(group="Faults", colours="gray_r", limits=(0, 1), looks=LOOKS, gives="faults")
def enhance_faults(
    coherence: Volume,
    *,
    method: Annotated[
        Literal["filter-bank", "tensor"],
        About("Try a bank of planes at each voxel, or the one plane that the anomalies suggest."),
    ] = "filter-bank",
    output: Output = "likelihood",
    sensitivity: Annotated[
        float, About("Higher shows fainter faults, and more noise.", low=0.2, high=5)
    ] = 1.0,
    smoothing: Annotated[
        float,
        About(
            "Reach of the filter along the fault, against the usual. Longer bridges gaps; shorter "
            "follows tight curves.",
            low=0.5,
            high=2,
        ),
    ] = 1.0,
    passes: Annotated[
        int,
        About("How often to sharpen and smooth.", low=1, high=5, only_if=("method", ("tensor",))),
    ] = 3,
    min_angle: Annotated[
        float,
        About(
            "Planes closer than this to the reflectors are no faults.", "degrees", low=0, high=70
        ),
    ] = 25.0,
    velocity: Velocity = 3000.0,
    bin_size: BinSize = None,
    seismic: Annotated[
        Volume | None,
        About("Anomalies count less where this is weak. Without it, all count alike."),
    ] = None,
    dip: Annotated[
        Volume | None,
        About("The reflectors' dip. Without it, that of the seismic if given, and otherwise flat."),
    ] = None,
) -> Volume:
    """Fault likelihood from coherence: 1 on a fault, and 0 off it.

    The anomaly √(1 − coherence) is sharpened across a plane by a Laplacian of Gaussian, and
    smoothed along it. The filter bank keeps the best of about a hundred planes. The tensor method
    of Machado et al. (2016) first subtracts a median along the reflectors, then takes the plane
    from the anomalies' second moments, and repeats. The response is judged against the anomalies
    around it, so noisy zones do not fill with faults.
    """
    grid = coherence.grid
    space = Space.of(grid, velocity, bin_size)
    if seismic is not None:
        require_stack(seismic, "seismic")
    steered = dip is not None or seismic is not None
    dips = dips_to_follow(seismic or coherence, dip, "multispectral") if steered else None
    anomaly = incoherence(coherence, seismic)
    local = against_surroundings(anomaly, space)
    if method == "filter-bank":
        bank = FilterBank.of(space, smoothing, min_angle, grid.z.step, steered)
        guides = [] if dips is None else [(dips, Halo())]
        response = local["excess"].map_blocks(bank, *guides, halo=bank.halo)
    else:
        response = _by_tensor(anomaly, dips, space, smoothing, passes, min_angle)
    result = response.map_blocks(
        partial(_likelihood, sensitivity=sensitivity), (local["mean"], Halo())
    )
    if output != "likelihood":
        result = angle_of(result, normals_of(result, space), space, output, _FAINTEST)
    return result


def _likelihood(response: Block, mean: Block, sensitivity: float) -> Block:
    ratio = np.square(response * np.float32(sensitivity) / (_LEAST_CONTRAST + _SHARE * mean))
    result: Block = ratio / (ratio + 1)
    return result


def _by_tensor(
    anomaly: Volume, dips: Volume | None, space: Space, scale: float, passes: int, min_angle: float
) -> Volume:
    dips = dips or anomaly.map_blocks(_flat, components=("per_inline", "per_crossline"))
    along = sof(
        anomaly, method="median", stepout=4, footprint="ellipse", coherence_high=0, dip=dips
    )
    result = anomaly.map_blocks(_excess, (along, Halo()))
    ball = Ball.of(space, 4.5 * scale)
    reject = partial(
        _steep_only,
        per_metre=(1 / space.metres).astype(np.float32),
        step=anomaly.z.step,
        closest=math.cos(math.radians(min_angle)),
    )
    for _ in range(passes):
        planes = result.map_blocks(
            ball.sharpen, halo=ball.halo, components=("i", "j", "k", "value")
        )
        result = planes.map_blocks(reject, (dips, Halo()))
    return result


def _flat(block: Block) -> Block:
    return np.zeros((2, *block.shape), np.float32)


def _excess(block: Block, level: Block) -> Block:
    result: Block = np.maximum(block - level, 0)
    return result


def _steep_only(planes: Block, dips: Block, per_metre: Block, step: float, closest: float) -> Block:
    x, y, z = (planes[axis] * per_metre[axis] for axis in range(3))
    p, q = (
        np.nan_to_num(dips[k]) * (per_metre[k] / per_metre[2] / np.float32(step)) for k in range(2)
    )
    squares = (x * x + y * y + z * z) * (p * p + q * q + 1)
    result: Block = planes[3] * (np.square(x * p + y * q - z) <= np.float32(closest**2) * squares)
    return result
