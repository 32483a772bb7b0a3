"""How long the steps of cutting take, in estimated seconds.

The families of cuts share out their time by counted steps and never by the clock, so that a run
can be repeated exactly. A wrong constant here wastes time, and cannot make a cut invalid.

To fit one again, time the code that charges it with `time.process_time` on a set of models such as
MIPLIB 3, note the count that it passes, and take the least-squares line through those pairs. Only
the ratios between the constants matter much. Then compare `girr-bench cuts` before and after.
"""

from typing import NamedTuple


class Duration(NamedTuple):
    fixed: float
    each: float

    def of(self, count: float) -> float:
        return self.fixed + self.each * count


# Linear programs in HiGHS.
LP_RUN = Duration(2e-4, 3e-8)  # by the entries of the matrix
LP_LINE = 3e-7  # each row and column, in a run
PIVOT = Duration(1e-5, 2e-9)  # by the entries, discounted where they are sparse
PIVOT_LINE = 2e-10  # each row and column, in a pivot
INVERSE_ROW = Duration(2e-5, 1e-7)  # by the rows

# Kernels count steps, of which one is the visit of a matrix entry or of a knapsack's state.
KERNEL_STEP = 3e-9
STEPS_OF_AN_ITEM = 40  # to put it in its GUB and in order
STEPS_OF_A_TRIAL = 40, 8, 12  # a sum of rows: once, for each entry, and for each integer term
# What Python does with a cut that a kernel has found is counted in steps too.
STEPS_OF_A_KNAPSACK_CUT = 4000
STEPS_OF_A_MIXED_CUT = 2000

# The Python around those kernels.
RANKING = Duration(0.0, 1e-7)  # by the variables
MIXED_CALL = 2e-4
ROW_SUMS_CALL = Duration(3e-4, 5e-8)  # by the entries
MIXED_PROOF = Duration(4e-4, 2e-6)  # by the rows and columns in the sum

# Cuts from relaxations of the all-integer rows.
SLACK_FORM = Duration(0.0, 5e-6)  # by the entries, once
CONGRUENCE = Duration(2e-4, 3e-8)  # by the entries
ATTEMPT = Duration(1e-4, 2e-8)  # by the entries
POINT_SET = Duration(3e-4, 1e-5)  # by its columns
ORACLE_RUN = Duration(6e-5, 1e-7)  # by its columns
KNAPSACK_STATE = 5e-9
GROUP_TABLE_ENTRY = 1e-9
