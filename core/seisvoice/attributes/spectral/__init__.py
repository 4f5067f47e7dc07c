"""Spectral decomposition, and attributes of single traces."""
