"""Removing noise from seismic."""
