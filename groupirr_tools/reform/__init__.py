"""The paper's Section 1: the dual and the primal scheme, on irreducible solutions."""
