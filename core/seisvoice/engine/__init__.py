"""Lazy volumes, and the tiles, cache and threads that compute them."""
