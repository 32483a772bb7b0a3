"""Integer matrices and lattices: Hermite, Smith, LLL, and the index of divisors."""
