"""The orientation of reflectors, and what follows from it."""
