"""Which rays of a cone are adjacent, from the sets of inequalities that they lie on.

Two rays are adjacent exactly if no third lies on all the inequalities that they share (Fukuda and
Prodon, 1996). In d dimensions they must share at least d - 2. Both tests run on the transposed
sets: each block of 512 rays has a row of bits for each inequality, and sums of rows are kept as
binary digits in rows of their own.
"""

from typing import Any

from numpy import uintp

from ..jit import helper, kernel
from ..jit.bitsets import load, load_block, occupied, size, store, trailing_zeros
from ..lattices.divisors import BLOCK, BLOCK_WORDS

_WORD = (0,)


@kernel
def transpose(sets: Any, order: Any, rows: Any) -> None:
    """`rows` has a line for each block. A place whose `order` is -1 stays empty."""
    for place in range(len(order)):
        block, word, bit = rows[place >> 9], place >> 6 & 7, 1 << (place & 63)
        for w in range(sets.shape[1] if order[place] >= 0 else 0):
            members = sets[uintp(order[place]), w]
            while members:
                block[uintp(8 * (64 * w + trailing_zeros(members)) + word)] |= bit
                members &= members - 1


@helper
def _list_rows(sets: Any, ray: int, other: int, listed: Any) -> int:
    """Where the rows start of the inequalities that both lie on, the latest first."""
    count = 0
    for w in range(sets.shape[1]):
        members = sets[uintp(ray), w] & sets[uintp(other), w]
        while members:
            listed[uintp(count)], count = 8 * (64 * w + trailing_zeros(members)), count + 1
            members &= members - 1
    for k in range(count >> 1):
        front, back = uintp(k), uintp(count - 1 - k)
        listed[front], listed[back] = listed[back], listed[front]
    return count


@helper
def _overflows(search: Any, at: int, count: int, start: int, flip: int) -> Any:
    """Adds up the listed rows, or with `flip` their complements. Gives the sums that reach 16."""
    rows, listed, digits = search.rows, search.listed, search.digits
    ones = load_block(digits, 8 * (start & 1), BLOCK_WORDS)
    twos = load_block(digits, 8 * (start >> 1 & 1), BLOCK_WORDS)
    fours = load_block(digits, 8 * (start >> 2 & 1), BLOCK_WORDS)
    eights = load_block(digits, 8 * (start >> 3), BLOCK_WORDS)
    over, flipped = ones ^ ones, load_block(digits, 8 * flip, BLOCK_WORDS)
    for k in range(0, count, 2):
        first = load_block(rows, at + listed[uintp(k)], BLOCK_WORDS) ^ flipped
        second = over ^ over
        if k + 1 < count:
            second = load_block(rows, at + listed[uintp(k + 1)], BLOCK_WORDS) ^ flipped
        either = first ^ second
        carry, ones = first & second | either & ones, ones ^ either
        carry, twos = carry & twos, twos ^ carry
        carry, fours = carry & fours, fours ^ carry
        over, eights = over | carry & eights, eights ^ carry
        if k & 2 and not occupied(~over):
            break
    return over


@helper
def _sieve(search: Any, block: int, count: int) -> bool:
    """Put in `search.near` those of the block that may lie on enough of the listed inequalities."""
    at, spare = block * search.stride, count - search.needed
    if spare < 16:
        near = ~_overflows(search, at, count, 15 - spare, 1)
    elif search.needed:
        near = _overflows(search, at, count, max(16 - search.needed, 0), 0)
    else:
        near = load_block(search.digits, 8, BLOCK_WORDS)
    store(search.near, 0, near)
    return occupied(near)


@helper
def _shared(sets: Any, ray: int, other: int) -> int:
    count = 0
    for w in range(sets.shape[1]):
        count += size(load(sets[uintp(ray)], w, _WORD) & load(sets[uintp(other)], w, _WORD))
    return count


@helper
def _covers(sets: Any, third: int, ray: int, other: int) -> bool:
    lacking = 0
    for w in range(sets.shape[1]):
        lacking |= sets[uintp(ray), w] & sets[uintp(other), w] & ~sets[uintp(third), w]
    return not lacking and third != ray and third != other


@helper
def _third_ray(search: Any, ray: int, other: int) -> int:
    """One that lies on all that the two share, or -1."""
    count, rows = _list_rows(search.sets, ray, other, search.common), search.rows
    for block in range(len(search.order) >> 9):
        left = load_block(search.digits, 8, BLOCK_WORDS)
        for k in range(count):
            left = left & load_block(
                rows, block * search.stride + search.common[uintp(k)], BLOCK_WORDS
            )
            if k & 3 == 3 and not occupied(left):
                break
        search.effort[0] += 1
        if occupied(left):
            store(search.near, 8, left)
            for word in range(8):
                bits = search.near[8 + word]
                while bits:
                    third = search.order[uintp(BLOCK * block + 64 * word + trailing_zeros(bits))]
                    if third >= 0 and third != ray and third != other:
                        return third
                    bits &= bits - 1
    return -1


@helper
def _are_adjacent(search: Any, ray: int, other: int, count: int) -> bool:
    sets, thirds = search.sets, search.thirds
    if _shared(sets, ray, other) < search.needed:
        return False
    if count == search.needed + 1 or _shared(sets, other, other) == search.needed + 1:
        return True  # the inequalities of a simple ray are independent
    for k in range(len(thirds)):
        if _covers(sets, thirds[k], ray, other):
            return False
    third = _third_ray(search, ray, other)
    if third >= 0:  # it may serve again for a later pair
        search.effort[1] += 1
        thirds[search.effort[1] & len(thirds) - 1] = third
    return third < 0


@kernel
def adjacent_pairs(search: Any, rays: Any, partners: int, out: Any) -> tuple[int, int]:
    """Pairs these rays with those in the first places. Returns the rays done, and the pairs."""
    found = 0
    for done in range(len(rays)):
        if found + partners > len(out):
            return done, found
        ray = rays[done]
        count = _list_rows(search.sets, ray, ray, search.listed)
        for block in range((partners + BLOCK - 1) >> 9):
            search.effort[0] += 1 + count // 8
            for word in range(8 if _sieve(search, block, count) else 0):
                bits = search.near[word]
                while bits:
                    place, bits = BLOCK * block + 64 * word + trailing_zeros(bits), bits & bits - 1
                    if place < partners and _are_adjacent(search, ray, search.order[place], count):
                        out[found, 0], out[found, 1] = ray, search.order[place]
                        found += 1
    return len(rays), found
