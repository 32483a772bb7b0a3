"""The search in a cyclic group, on bit sets."""
