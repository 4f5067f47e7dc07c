"""Thinning faults to one voxel (Qi et al., 2016)."""

from functools import partial
from typing import Annotated

import numpy as np

from seisvoice.attributes.dip.ground import BinSize, Velocity
from seisvoice.attributes.faults.attitude import LOOKS, Output, angle_of, normals_of
from seisvoice.attributes.faults.space import Space
from seisvoice.engine.blocks import Block
from seisvoice.engine.parameters import About
from seisvoice.engine.registry import attribute
from seisvoice.engine.volume import Volume
from seisvoice.survey import Halo


@attribute(group="Faults", colours="gray_r", limits=(0, 1), looks=LOOKS, title="Fault skeleton")
def skeleton(
    faults: Volume,
    *,
    output: Output = "likelihood",
    threshold: Annotated[float, About("Fainter crests are dropped.", low=0, high=1)] = 0.5,
    velocity: Velocity = 3000.0,
    bin_size: BinSize = None,
) -> Volume:
    """The crests of enhanced faults, one voxel thick: their likelihood there, and 0 elsewhere.

    A voxel is kept if it is the greatest along the axis that lies closest to the fault's normal.
    The input must be high on faults, as that of enhance-faults is. After Qi et al. (2016).
    """
    space = Space.of(faults.grid, velocity, bin_size)
    likelihood = faults.map_blocks(_within_unit)
    normals = normals_of(likelihood, space)
    halo = Halo(1, 1, 1)
    crests = likelihood.map_blocks(
        partial(_crests, threshold=threshold), (normals, Halo()), halo=halo
    )
    return crests if output == "likelihood" else angle_of(crests, normals, space, output, 0)


def _within_unit(block: Block) -> Block:
    result: Block = np.clip(block, 0, 1)
    return result


def _crests(block: Block, normal: Block, threshold: float) -> Block:
    own = block[1:-1, 1:-1, 1:-1]
    x, y, z = np.abs(normal)
    first = (x >= y) & (x >= z)
    second = ~first & (y >= z)
    kept = np.zeros(own.shape, bool)
    for axis, chosen in enumerate((first, second, ~first & ~second)):
        before, after = (
            block[
                tuple(
                    slice(k, count - 2 + k) if a == axis else slice(1, -1)
                    for a, count in enumerate(block.shape)
                )
            ]
            for k in (0, 2)
        )
        # Of two equals the first is kept. A missing neighbour, being NaN, is never greater.
        kept |= chosen & ~(before >= own) & ~(after > own)
    return np.asarray(np.where(kept & (own >= threshold), own, 0), np.float32)
