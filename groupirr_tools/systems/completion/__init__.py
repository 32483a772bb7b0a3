"""Any system, by completion: the minimal vectors of its lattice, one column at a time."""
