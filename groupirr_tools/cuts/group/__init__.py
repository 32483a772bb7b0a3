"""Cuts from congruences of the all-integer rows, by the paper's lifting."""
