"""Finite abelian groups and their automorphisms."""
