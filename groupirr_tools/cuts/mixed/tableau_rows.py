"""The family `gomory`: the mixed-integer group function on the rows of the present tableau."""

import numpy as np

from ... import durations
from ..cut import Candidate
from ..family import Family
from ..optimum import Optimum
from .candidates import MixedCuts

_MAX_ROWS = 500


class TableauRows(Family):
    share = 0.3

    def candidates(self, optimum: Optimum, limit: float) -> list[Candidate]:
        if optimum.lp is None:
            return []
        lp, arrays = optimum.lp
        basic = lp.basic_columns()
        places = np.flatnonzero((basic >= 0) & optimum.fractional[np.maximum(basic, 0)])
        values = optimum.x[basic[places]]
        merit = np.abs(values - np.rint(values)) * (1 + self.draw.random(len(places)))
        cuts = MixedCuts(self.problem, arrays, optimum.x)
        for place in places[np.argsort(-merit)][:_MAX_ROWS].tolist():
            cuts.offer(arrays.multipliers(lp.inverse_row(place)))
            self.duration += durations.INVERSE_ROW.of(len(basic))
            if not self.may_go_on(limit - cuts.duration):
                break
        self.duration += cuts.duration + durations.MIXED_CALL
        return cuts.candidates()
