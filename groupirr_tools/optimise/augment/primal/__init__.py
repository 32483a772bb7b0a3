"""The primal scheme of the paper's Section 1, on an integral tableau."""
