"""The exact branch and bound of girr-augment, which branches on irreducible solutions."""
