"""The paper's Section 1: extended formulations from irreducible solutions."""
