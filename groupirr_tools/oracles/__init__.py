"""Exact maxima of a linear function over a group equation, or over a knapsack."""
