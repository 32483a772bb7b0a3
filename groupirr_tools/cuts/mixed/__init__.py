"""Cuts by Gomory's mixed-integer function, from sums of rows, tableau rows and splits."""
