"""Polyhedra in exact arithmetic: their rows, their bounds, and proofs that they are empty."""
