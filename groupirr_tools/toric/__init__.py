"""Markov and Gröbner bases of lattices."""
