"""The rules that drop a rival from a race, and the memory of what was passed on."""

import itertools
import random

import numpy as np
import pytest

from groupirr_tools.errors import TooLarge
from groupirr_tools.inputs.arrays import system_of
from groupirr_tools.runs.race import MAX_HELD, Entrant, race
from groupirr_tools.runs.run import Run
from groupirr_tools.runs.seen import Seen
from groupirr_tools.runs.turns import Turn, batches
from groupirr_tools.systems.methods import Race
from groupirr_tools.systems.question import INHOM


def refusing(reason, turns):
    yield from [Turn(1000)] * turns
    raise TooLarge(reason)


@pytest.mark.parametrize("lengths", list(itertools.permutations([1, 2, 3])))
def test_if_all_refuse_the_first_ones_reason_is_shown(lengths):
    entrants = [Entrant(refusing(f"method {k}", turns)) for k, turns in enumerate(lengths)]
    with pytest.raises(TooLarge, match="method 0"):
        list(race(entrants))


@pytest.mark.parametrize("is_full", [False, True])
def test_only_the_method_that_found_most_stays_once_the_memory_is_full(is_full):
    count, rival_went_on = MAX_HELD // 64 + is_full, []
    vectors = np.zeros((count + 1, 64), np.int32)
    vectors[:, 0] = np.arange(count + 1)

    def leader():
        yield Turn(1, vectors[:-1])
        yield Turn(10**12, vectors[-1:])

    def rival():
        yield Turn(10**11)
        rival_went_on.append(True)
        yield Turn(10**13)

    found = np.vstack(list(batches(race([Entrant(rival()), Entrant(leader())]))))
    assert np.array_equal(found, vectors)
    assert bool(rival_went_on) != is_full


def test_completion_gives_way_to_an_enumeration_that_expects_to_end_soon():
    matrix = [list(range(101, 113)), [1] * 12]
    methods = Race(system_of(matrix, [1065, 10], None, None, None, None, False), "auto", Run())
    next(turn for turn in methods._turns("trees", INHOM, False) if turn.count)
    with pytest.raises(TooLarge, match="given way"):
        list(methods._turns("outsider", INHOM, False))


def test_seen_equals_a_set_for_entries_on_both_sides_of_64_bits():
    small = [0, 1, -1, 2**63 - 1, 1 - 2**63]
    large = [*small, 2**63, -(2**63), 2**64, 2**64 + 1, -(2**64), 10**40]
    draw, seen, added = random.Random(0), Seen(), set()
    for _ in range(60):
        entries, kind = draw.choice([(small, np.int64), (small, object), (large, object)])
        drawn = {tuple(draw.choices(entries, k=3)) for _ in range(draw.randint(1, 30))}
        new = seen.without(np.array(sorted(drawn), kind))
        assert list(map(tuple, new.tolist())) == sorted(drawn - added)
        seen.add(new)
        added |= drawn
    assert seen.count == len(added)


def test_seen_knows_the_least_machine_word_in_either_type():
    seen = Seen()
    seen.add(np.array([[-(2**63), 1]], np.int64))
    assert not len(seen.without(np.array([[-(2**63), 1]], object)))
