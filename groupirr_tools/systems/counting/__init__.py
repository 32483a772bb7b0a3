"""Counts and draws the points of a bounded system without listing them."""

MAX_WIDTH_FOR_LP = 12  # unknowns, up to which linear programs supply missing bounds
