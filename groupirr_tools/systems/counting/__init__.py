"""Counts and draws the points of a bounded system without listing them."""
