"""How a linear program ends."""

OPTIMAL, INFEASIBLE, UNBOUNDED = "optimal", "infeasible", "unbounded"
FAILED = "too badly scaled for HiGHS"
