"""The passes of the dynamic program. `best[g]` is the greatest gain of any steps that sum to g."""

from typing import Any

from numpy import uintp

from ..jit import helper, kernel
from ..models.propagation import INFINITE

# A stage is one pass, or one for each column of a generalised upper bound.
CHOICE = 1  # an alternative to the pass before
LAST = 2  # ends its stage
FORCED = 4  # the stage must take one of its alternatives
WINDOW = 8  # takes any number of steps up to its amount
SHORT = 32  # a last coordinate below this gains nothing from vector instructions
UNREACHED = -2 * INFINITE  # gains stay below 2^60, so with them added it stays below -INFINITE


@helper
def _relax(new: Any, rival: Any, old: Any, taken: Any, gain: int) -> None:
    for i in range(len(new)):
        moved, stay = old[i] + gain, rival[i]
        taken[i] = moved > stay
        new[i] = max(moved, stay)


@helper
def _moved(moduli: Any, step: Any, digits: Any) -> Any:
    """The index to which `step` moves the element with these digits; then count them up."""
    block, carry = 0, 1
    for i in range(len(moduli)):
        moved = digits[i] + step[i]
        block = block * moduli[i] + (moved - moduli[i] if moved >= moduli[i] else moved)
    i = len(moduli) - 1
    while carry and i >= 0:
        carry = digits[i] + 1 == moduli[i]
        digits[i] = 0 if carry else digits[i] + 1
        i -= 1
    return block


@helper
def _shift_short_rows(moduli: Any, step: Any, digits: Any, tables: Any, gain: int) -> None:
    """`_shift` where the last coordinate is too short to loop over: several go through a table."""
    new, rival, old, taken, table = tables
    outer, length = len(moduli), 1
    while outer and length * moduli[outer - 1] <= len(table):
        outer, length = outer - 1, length * moduli[outer - 1]
    for i in range(length):
        table[_moved(moduli[outer:], step[outer:], digits[outer:])] = i
    for start in range(0, len(new), length):
        to = _moved(moduli[:outer], step, digits) * length
        for i in range(length):
            moved, stay = old[uintp(start + table[i])] + gain, rival[uintp(to + i)]
            taken[uintp(to + i)], new[uintp(to + i)] = moved > stay, max(moved, stay)


@helper
def _shift(moduli: Any, step: Any, digits: Any, tables: Any, gain: int) -> None:
    """new[g + step] = max(rival[g + step], old[g] + gain)."""
    new, rival, old, taken, _ = tables
    length, turn = moduli[-1], step[-1]
    if length < SHORT and len(moduli) > 2:
        _shift_short_rows(moduli, step, digits, tables, gain)
        return
    for start in range(0, len(new), length):
        to = _moved(moduli[:-1], step, digits) * length
        split, end, wrap = to + turn, to + length, start + length - turn
        _relax(new[split:end], rival[split:end], old[start:wrap], taken[split:end], gain)
        _relax(new[to:split], rival[to:split], old[wrap:], taken[to:split], gain)


@helper
def _slide(moduli: Any, step: Any, digits: Any, tables: Any, gain: int, span: int) -> None:
    """new[g] = max(old[g - t * step] + t * gain for t <= span), by a queue on each cycle."""
    new, old, steps, scratch = tables
    successor, cycle, values, times = scratch[0], scratch[1], scratch[2], scratch[3]
    length, turn = moduli[-1], step[-1]
    for start in range(0, len(new), length):
        to = _moved(moduli[:-1], step, digits) * length
        for i in range(length):
            successor[start + i] = to + (i + turn - length if i + turn >= length else i + turn)
    for first in range(len(new)):
        size, g = 0, first
        while successor[uintp(g)] >= 0:
            cycle[uintp(size)], after = g, successor[uintp(g)]
            successor[uintp(g)], g, size = -1, after, size + 1
        head = tail = 0
        for t in range(-span, size if size else -span):
            g = cycle[uintp(t + size if t < 0 else t)]
            value = old[uintp(g)]
            if head < tail and times[uintp(head)] < t - span:
                head += 1
            while (
                head < tail
                and values[uintp(tail - 1)] + (t - times[uintp(tail - 1)]) * gain <= value
            ):
                tail -= 1
            values[uintp(tail)], times[uintp(tail)] = value, t
            tail += 1
            if t >= 0:
                steps[uintp(g)] = t - times[uintp(head)]
                new[uintp(g)] = values[uintp(head)] + (t - times[uintp(head)]) * gain


@helper
def _step_back(moduli: Any, at: Any, column: Any, amount: int) -> int:
    """Take `amount` times the column from `at`, and return its index."""
    index = 0
    for i in range(len(moduli)):
        at[i] = (at[i] - amount % moduli[i] * column[i]) % moduli[i]
        index = index * moduli[i] + at[i]
    return index


@kernel
def solve(moduli: Any, columns: Any, passes: Any, gains: Any, at: Any, x: Any, tables: Any) -> bool:
    """Add to `x` the best steps that bring it to the target `at`; False if none do."""
    buffers, taken, steps, scratch, small, table = tables
    step, digits = small[0], small[1]
    for g in range(buffers.shape[1]):
        buffers[0, g] = UNREACHED if g else 0
    for i in range(len(moduli)):
        digits[i] = 0
    old = rival = shifts = windows = 0
    for p in range(len(passes)):
        flags, j, amount = passes[p, 0], passes[p, 1], passes[p, 2]
        for i in range(len(moduli)):
            step[i] = columns[j, i] * (1 if flags & WINDOW else amount) % moduli[i]
        if flags & FORCED and not flags & CHOICE:
            rival = (old + 1) % 3
            for g in range(buffers.shape[1]):
                buffers[rival, g] = UNREACHED
        new = (old + 1) % 3 if rival == old else 3 - old - rival
        if flags & WINDOW:
            window = buffers[new], buffers[old], steps[windows], scratch
            _slide(moduli, step, digits, window, gains[j], amount)
            windows += 1
        else:
            shift = buffers[new], buffers[rival], buffers[old], taken[shifts], table
            _shift(moduli, step, digits, shift, gains[j] * amount)
            shifts += 1
        rival = new
        if flags & LAST:
            old = new
    index = _step_back(moduli, at, digits, 0)
    for j in range(len(x)):
        index = _step_back(moduli, at, columns[j], x[j])
    if buffers[old, index] < UNREACHED // 2:
        return False
    decided = False
    for p in range(len(passes) - 1, -1, -1):
        flags, j, amount = passes[p, 0], passes[p, 1], passes[p, 2]
        decided = decided and not flags & LAST
        if flags & WINDOW:
            windows -= 1
            amount = steps[windows, index]
        else:
            shifts -= 1
            amount *= taken[shifts, index] and not decided
        if amount:
            x[j] += amount
            index, decided = _step_back(moduli, at, columns[j], amount), True
    return True
