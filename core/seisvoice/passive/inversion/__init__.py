"""Velocity inversion from passive records, in turn with relocating their sources."""
