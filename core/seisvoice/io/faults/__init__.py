"""Fault sticks in text files. Reading goes from text, to rows, to a layout, to sticks."""

from seisvoice.io.faults.reading import open_faults
from seisvoice.io.faults.writing import save_faults

__all__ = ["open_faults", "save_faults"]
