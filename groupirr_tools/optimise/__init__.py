"""From a model to its optimum: through HiGHS or SCIP with our cuts, or by exact search."""
