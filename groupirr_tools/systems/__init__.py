"""Congruence systems with their own coefficients, and the reformulation built on them."""
