"""Group relaxations of integer programs, and simultaneous lifting."""
