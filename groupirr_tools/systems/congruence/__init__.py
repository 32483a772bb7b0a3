"""Systems of nothing but congruences over x >= 0."""
