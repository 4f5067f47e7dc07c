"""From coherence to anomalies: what stands out from its surroundings."""

from functools import partial

import numpy as np

from seisvoice.attributes.faults.space import Space
from seisvoice.attributes.lateral import lateral_sum, middle
from seisvoice.attributes.spectral.amplitude import rms_amplitude
from seisvoice.attributes.spectral.bank import Bank, convolve
from seisvoice.engine.blocks import Block
from seisvoice.engine.sample import sample_traces
from seisvoice.engine.volume import Volume
from seisvoice.errors import GeometryError
from seisvoice.survey import Halo

# Across and down, in filter lengths.
_SURROUNDINGS = 10, 24
# Reflections at this share of the usual amplitude count half.
_QUIET = 0.25


def incoherence(coherence: Volume, seismic: Volume | None) -> Volume:
    """√(1 − coherence), which is proportional to a small throw; less where `seismic` is weak."""
    values = sample_traces(coherence)
    if values.size and not (values.min() > -0.05 and values.max() < 1.05):
        raise GeometryError(
            f"The input runs from {values.min():.3g} to {values.max():.3g}, so it is no coherence. "
            "Compute coherence or multispectral-coherence first, and give that."
        )
    if seismic is None:
        return coherence.map_blocks(_root)
    level = rms_amplitude(seismic)
    levels = sample_traces(level)
    usual = float(np.median(levels[levels > 0])) if levels.any() else 1.0
    return coherence.map_blocks(partial(_weighted_root, quiet=_QUIET * usual), (level, Halo()))


def against_surroundings(volume: Volume, space: Space, width: float) -> Volume:
    """Two components: each value less the mean of those around it, and that mean."""
    reach = np.abs(space.offsets(_SURROUNDINGS[0] * width, _SURROUNDINGS[1])).max(axis=0).tolist()
    tapers = [np.hanning(2 * half + 3)[1:-1] for half in reach]
    function = partial(_less_mean, across=tapers[:2], down=Bank.of([tapers[2] / tapers[2].sum()]))
    return volume.map_blocks(function, halo=Halo(*reach), components=("excess", "mean"))


def _root(block: Block) -> Block:
    result: Block = np.sqrt(np.clip(1 - block, 0, 1))
    return result


def _weighted_root(block: Block, level: Block, quiet: float) -> Block:
    energy = np.square(np.minimum(np.nan_to_num(level) / np.float32(quiet), np.float32(1e3)))
    result: Block = _root(block) * (energy / (energy + 1))
    return result


def _less_mean(block: Block, across: list[np.ndarray], down: Bank) -> Block:
    """Missing traces, mutes and what lies above and below have no anomaly, and do not count."""
    counts = block > 0
    parts = np.where(counts, block, np.float32(0)), counts.astype(np.float32)
    total, weight = (convolve(lateral_sum(part, *across), down)[0] for part in parts)
    mean = total / np.maximum(weight, np.float32(1e-6))
    own = middle(parts[0], mean.shape)
    return np.stack([(own - mean) * (own > 0), mean])
