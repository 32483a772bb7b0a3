"""The paper's Section 1: extended formulations on irreducible solutions, and the dual scheme."""
