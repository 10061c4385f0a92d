"""Search an ancillary equation for a misprint. The Maxwell solution of the equation of state is its check."""

from __future__ import annotations

from itertools import combinations

import numpy as np

from eosctl.arrays import Array
from eosctl.judging.diagnose import Candidate, Diagnosis, distinct
from eosctl.judging.slips import Repair, rearrangements, repairs_of
from eosctl.measurements.comparison import BROKEN_ANCILLARY
from eosctl.substances.pure import paths
from eosctl.substances.pure.model import Model

# What a slip must cut the AAD by. An ancillary is often reduced by a critical point that is slightly unlike the
# equation's, so T_r and value_r must earn twice that. No shipped ancillary gains as much by chance.
_GAIN = 5.0


def diagnose_ancillary(model: Model, name: str) -> Diagnosis:
    T = model.ancillaries[name].temperatures(model.surface.limits.T_min, 0.995 * model.surface.critical.T, 60)
    exact, written = getattr(model.fluid.saturation(T=T), name), paths.written(model, ("ancillaries",))
    values = {key: text for key, text in written.items() if key.startswith(f"ancillaries.{name}.")}

    def ratios(repair: Repair) -> Array:
        result: Array = paths.with_numbers(model, dict(repair.values)).ancillaries[name](T) / exact
        return result

    def judged(repair: Repair) -> Candidate:
        deviations = 100 * np.abs(ratios(repair) - 1)
        lost = ~np.isfinite(deviations)
        average = float(np.where(lost, 100, deviations).mean())
        # Among repairs that the Maxwell solution can hardly tell apart, the commoner slip comes first.
        score = np.log(average + 1e-12) + np.log(_GAIN) * repair.slip.count(";") + 0.1 * repair.rarity
        return Candidate(repair, int(lost.sum()), average, float(score))

    def ranked(candidates: list[Candidate]) -> list[Candidate]:
        return sorted(candidates, key=lambda candidate: candidate.score)

    with np.errstate(all="ignore"):
        before = judged(Repair((), "", 0.0))
        repairs = [*(repair for item in values.items() for repair in repairs_of(*item)), *rearrangements(values)]
        candidates = ranked(list(map(judged, repairs)))[:40]
        if candidates[0].misfit > 0.1 * BROKEN_ANCILLARY:
            pairs = combinations((candidate.repair for candidate in candidates), 2)
            candidates += [judged(a.plus(b)) for a, b in pairs if not dict(a.values).keys() & dict(b.values)]
        candidates = distinct(ranked(candidates)[:40], lambda candidate: ratios(candidate.repair))
    best = candidates[0]
    gain = _GAIN * (1 if any(".terms." in key for key, _ in best.repair.values) else 2)
    if best.misfit > min(before.misfit / gain, BROKEN_ANCILLARY):
        return Diagnosis(before, candidates, 0)
    return Diagnosis(before, candidates, sum(one.score < best.score + np.log(1.3) for one in candidates))
