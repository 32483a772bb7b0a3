"""Linear programs. Floating point finds the answers, and exact arithmetic confirms them."""
