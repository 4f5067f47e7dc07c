"""Importing, exporting and help."""
