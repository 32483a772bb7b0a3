"""Irreducible solutions: the search, orbits and right-hand sides."""
