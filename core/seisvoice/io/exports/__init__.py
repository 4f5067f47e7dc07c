"""Exports that can be resumed, on threads or on a cluster."""
