"""Systems with finitely many solutions, by enumeration."""
