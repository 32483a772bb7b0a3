"""Hilbert bases from a triangulation of the cone: one group equation for each simplex."""
