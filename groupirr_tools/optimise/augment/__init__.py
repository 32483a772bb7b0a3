"""From a feasible point to better ones: the two methods of girr-augment, and their driver."""
