"""A small synthetic survey, on which everything runs in seconds."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from seisvoice.waves.model import Floats, Model

_SHAPE, _CELL = (161, 81), 12.5


class Demo(NamedTuple):
    """`smoothing`, in metres, gives a starting model that mislocates the sources."""

    model: Model
    sources: Floats
    receivers: Floats
    smoothing: float = 250.0


def demo_model(seed: int = 0) -> Model:
    """Folded layers, 2 km by 1 km, with a fault and a slow pocket. Each seed gives another."""
    random = np.random.default_rng(seed)
    x, z = np.meshgrid(*(np.arange(count) * _CELL for count in _SHAPE), indexing="ij")
    crest, fault, pocket = random.uniform((500, 1200, 600), (900, 1500, 1300))
    fold = 110 * np.exp(-(((x - crest) / 450) ** 2)) - 70 * (x > fault + 0.45 * (z - 500))
    age = z + fold * np.minimum(z / 400, 1)
    tops = np.cumsum(random.uniform(90, 150, 9))
    steps = np.cumsum([0, *random.uniform(110, 230, 9)]) + random.uniform(-130, 130, 10)
    velocity = 1900 + steps[np.searchsorted(tops, age)]
    velocity -= 380 * np.exp(-(((x - pocket) / 190) ** 4) - ((z - 330) / 70) ** 4)
    return Model(ndimage.gaussian_filter(velocity, 0.6), _CELL)


def demo_survey(seed: int = 0) -> Demo:
    """That model with three sources, receivers along the surface, and more down two wells."""
    surface = [(x, 0.0) for x in np.arange(0, 2001, 50)]
    wells = [(x, z) for x in (100.0, 1900.0) for z in np.arange(400, 901, 100)]
    sources = np.array([(620.0, 690.0), (1010.0, 760.0), (1390.0, 640.0)])
    return Demo(demo_model(seed), sources, np.array(surface + wells))
