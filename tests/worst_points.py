"""Random programs with their worst points, from which both methods of girr-augment start."""

from fractions import Fraction

import numpy as np
from programs import random_program

from groupirr_tools.models.files.reading import read_model


def from_the_worst_point(seed, size):
    spread = (4, 9, 60)[seed % 3]
    program = random_program(seed, ("=", "<=", "<=", ">="), size, size - 2, seed % 2, spread)
    model, points = read_model(program.save()), program.feasible()
    if seed % 5 == 0 and program.senses[0] == "<=":  # a range
        model.rows[0].lower = Fraction(int(program.matrix[0] @ program.point) - 3)
        points = points[points @ program.matrix[0] >= model.rows[0].lower]
    model.maximise = seed % 4 == 0
    gains = np.array(program.costs) * (1 if model.maximise else -1)
    return (
        program,
        model,
        points,
        gains,
        list(map(Fraction, points[(points @ gains).argmin()].tolist())),
    )
