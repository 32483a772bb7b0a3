"""Exact cuts of one row on binaries."""
