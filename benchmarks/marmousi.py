"""The Marmousi model, and the layout of the dissertation's passive experiments on it."""

from pathlib import Path

import numpy as np

from seisvoice import passive

FILE = Path(__file__).resolve().parents[2] / "shared" / "data" / "models" / "marmousi_16m.npy"
CREDIT = "Synthetic records in the Marmousi model (IFP)."
DEPTH, DURATION = 2270.0, 4000.0


def marmousi() -> passive.Model:
    if not FILE.exists():
        raise SystemExit("This benchmark needs ../shared/data/models/marmousi_16m.npy.")
    return passive.open_model(FILE, spacing=16)


def receivers(step: float, end: float = 9200) -> np.ndarray:
    return np.array([(x, 0.0) for x in np.arange(0, end + 1, step)])


def errors(events: list[passive.Event], sources: np.ndarray) -> np.ndarray:
    return np.linalg.norm([event.position for event in events] - sources, axis=1)
