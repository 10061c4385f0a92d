"""Search for the misprint that makes a model miss its check values or its measurements.

Thousands of repairs are screened on the quick evaluations of a Probe; the best few are then judged by the full engine.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from eosctl.arrays import Array
from eosctl.engine import interface
from eosctl.errors import InputError
from eosctl.judging.slips import Repair, rearrangements, repairs_of
from eosctl.measurements.checks.cells import CheckedStates
from eosctl.measurements.checks.verdicts import verify
from eosctl.measurements.points import Points, calculated
from eosctl.measurements.tracker import StateTracker, can_follow, is_saturated
from eosctl.messages import Advance
from eosctl.substances.pure import paths
from eosctl.substances.pure.model import Model

_LINEAR = (
    "p",
    "h",
    "s",
    "u",
    "cv",
    "h0",
    "s0",
    "cp0",
    "B",
    "C",
    "D",
    "beta_a",
    "T_critical",
    "p_critical",
    "rho_critical",
)
_AS_GIVEN = Repair((), "", 0.0)
_MISSING_ANY = 1e4  # puts a candidate that misses a check value behind all that miss none
_FINALISTS = 40
_ROUNDING = 1e-12  # of a sum of terms
_SCREENED_POINTS = 60  # of each set of measurements


class Candidate(NamedTuple):
    repair: Repair
    missed: int  # check values still missed, or measurements that cannot be evaluated
    misfit: float  # the RMS in units of the tolerance, or the AAD in percent
    score: float  # minus the log of its plausibility


class Diagnosis(NamedTuple):
    before: Candidate
    candidates: list[Candidate]  # the best first
    fitting: int  # how many of them, from the first, the evidence cannot tell apart; 0 if none fits


def _repaired(model: Model, repair: Repair) -> Model:
    return paths.with_numbers(model, dict(repair.values))


def _sampled(model: Model, repair: Repair) -> Array:
    """Reduced properties at states that are far apart, and at no special place."""
    surface = _repaired(model, repair).surface
    equation, (tau, delta) = model.equation, np.array([[0.41, 0.83, 1.07, 1.9, 2.6], [1.7, 0.33, 1.13, 2.9, 0.06]])
    at = interface.bare_state(surface, T := equation.T_r / tau, equation.rho_r * delta)
    RT = equation.R * T
    return np.concatenate([at.p / (at.rho * RT), at.h / RT, at.s / equation.R, at.w**2 * equation.M / RT])


def distinct(candidates: Sequence[Candidate], sampled: Callable[[Candidate], Array]) -> list[Candidate]:
    """Of those that give the same function, such as by putting the same terms in another order, the likeliest."""
    groups: list[tuple[Array, list[Candidate]]] = []
    for candidate in candidates:
        own = sampled(candidate)
        same = (group for other, group in groups if np.allclose(own, other, _ROUNDING, _ROUNDING, equal_nan=True))
        if (group := next(same, None)) is None:
            groups.append((own, group := []))
        group.append(candidate)
    return [min(group, key=lambda one: (one.repair.rarity, len(one.repair.values))) for _, group in groups]


class _QuickMisfits:
    """Misfits in units of `scales`, for any repair."""

    def __init__(self, model: Model, sets: Sequence[Points], scales: Sequence[Array]) -> None:
        usable = [k for k, points in enumerate(sets) if can_follow(points)]
        explicit = [k for k in usable if not is_saturated(sets[k])]
        # Saturation takes ten times as long, so it waits for the final round if there is enough else.
        if not (keep := explicit if sum(sets[k].values.size for k in explicit) >= 8 else usable):
            raise InputError("--diagnose needs values at T and rho, at T and p, or on the saturation curve by T")
        self._model, self._tracker = model, StateTracker(model, [sets[k] for k in keep])
        self._values, self._scales = (
            np.concatenate(parts) for parts in ([sets[k].values for k in keep], [scales[k] for k in keep])
        )
        direct = [sets[k].name in _LINEAR and ("p" not in sets[k].given or sets[k].kind == "ideal") for k in keep]
        self.linear = np.repeat(direct, [sets[k].values.size for k in keep])
        self.seen: dict[Repair, Array] = {}
        self.start = self.misfits(_AS_GIVEN)

    def misfits(self, repair: Repair) -> Array:
        if repair not in self.seen:
            positive = all(float(text) > 0 for key, text in repair.values if key.startswith("constants."))
            values = np.concatenate(self._tracker(_repaired(self._model, repair))) if positive else np.nan
            self.seen[repair] = (values - self._values) / self._scales
        return self.seen[repair]

    def cost(self, repair: Repair) -> float:
        """Logarithmic, so that mending most values counts even while a few are far off."""
        return float(np.log1p(np.fmin(self.misfits(repair) ** 2, 1e60)).sum())

    def explore(self, key: str, text: str) -> dict[Repair, Array]:
        """Try a parameter's large slips, and home in on its small ones. Gives their misfits, found or foreseen."""
        repairs, value = repairs_of(key, text), float(text)
        if not repairs:
            return {}
        steps = np.array([float(repair.values[0][1]) for repair in repairs]) - value
        small = np.abs(steps) < 0.05 * abs(value)
        # Among many large slips of about the same size, one will do as a start.
        sizes = {f"{steps[k]:.0e} {steps[k] + value:.0e}": k for k in reversed(range(steps.size)) if not small[k]}
        tried = {_AS_GIVEN: 0.0} | {repairs[k]: steps[k] for k in sizes.values()}
        foreseen: dict[Repair, Array] = {}
        for at in dict.fromkeys([min(tried, key=self.cost), _AS_GIVEN]):
            for _ in range(3):
                nudge = 1e-6 * abs(value + tried[at]) or 1e-6
                slope = (
                    self.misfits(Repair(((key, repr(float(value + tried[at] + nudge))),), "", 0.0)) - self.misfits(at)
                ) / nudge
                lines = self.misfits(at) + (steps - tried[at])[:, None] * slope
                if not at.values:
                    foreseen = dict(zip(repairs, lines, strict=True))
                best = np.argsort(np.nansum(lines**2, axis=1))[:3]
                tried |= {repairs[k]: steps[k] for k in best}
                if self.cost(better := min((repairs[k] for k in best), key=self.cost)) > self.cost(at) - 1:
                    break
                at = better
        return foreseen | {repair: self.misfits(repair) for repair in tried if repair.values}

    def best(self, repairs: Iterable[Repair]) -> list[Repair]:
        """The best few, and more while they are nearly as good."""
        ranked = sorted((self.cost(repair) + repair.rarity, repair) for repair in repairs)[:_FINALISTS]
        return [repair for k, (cost, repair) in enumerate(ranked) if k < 8 or cost < ranked[0][0] + 40]

    def pairs(self, singles: dict[Repair, Array]) -> list[Repair]:
        """Two slips add up in properties that are linear in the Helmholtz energy: match each with its complement."""
        from scipy.spatial import KDTree

        columns = np.isfinite(self.start) & (self.linear if self.linear.sum() >= 3 else True)
        effects = {repair: (misfits - self.start)[columns] for repair, misfits in singles.items()}
        repairs = [
            repair for repair, effect in effects.items() if columns.any() and 1e-3 < np.abs(effect).max() < 1e100
        ]
        if len(repairs) < 3:
            return []
        table = np.array([effects[repair] for repair in repairs])
        distances, partners = KDTree(table).query(-self.start[columns] - table, k=3)
        found: dict[frozenset[Repair], Repair] = {}
        for flat in np.argsort(distances, axis=None)[:3000]:
            one, other = repairs[flat // 3], repairs[np.ravel(partners)[flat]]
            if not {key for key, _ in one.values} & {key for key, _ in other.values} and len(found) < 400:
                found.setdefault(frozenset((one, other)), min(one, other).plus(max(one, other)))
        return self.best(found.values())


def _search(
    model: Model,
    screen: _QuickMisfits,
    judge: Callable[[Model, Repair], Candidate],
    suffices: Callable[[Candidate], bool],
    advance: Advance,
) -> list[Candidate]:
    def judged(repairs: Sequence[Repair]) -> list[Candidate]:
        candidates = []
        for repair in repairs:
            if paths.is_valid(trial := _repaired(model, repair)):
                candidates.append(judge(trial, repair))
        return sorted(candidates, key=lambda candidate: candidate.score)

    values, singles = paths.written(model), dict[Repair, Array]()
    for done, (key, text) in enumerate(values.items()):
        advance(done / len(values), "searching for a misprint")
        singles |= screen.explore(key, text)
    singles |= {repair: screen.misfits(repair) for repair in rearrangements(values)}
    candidates = judged(screen.best(repair for repair in singles if repair in screen.seen))
    if not candidates or not suffices(candidates[0]):
        candidates += judged(screen.pairs(singles))
    return distinct(sorted(candidates, key=lambda candidate: candidate.score), lambda one: _sampled(model, one.repair))


def diagnose_checks(model: Model, tables: Sequence[CheckedStates], advance: Advance = lambda *_: None) -> Diagnosis:
    tables = [states for states in tables if not states.checks[0].about.not_met]
    # A table's own zero moves with each repair.
    screened = [pair for states in tables if not states.reference for pair in states.as_points(model.basis)]

    def judge(trial: Model, repair: Repair) -> Candidate:
        outcomes = [one for one in verify(trial, tables) if one.check.quantity.kind != "text"]
        missed = sum(int((~outcome.passed).sum()) for outcome in outcomes)
        errors = np.concatenate([outcome.computed - outcome.check.middle for outcome in outcomes])
        errors, half, tolerance = (
            np.nan_to_num(errors, nan=1e30),
            *np.hstack([[one.check.half_digit, one.check.tolerance] for one in outcomes]),
        )
        # Rounding spreads a right value evenly over its last digit, with a variance of a third.
        surprise = 1.5 * np.log1p((errors / half) ** 2).sum()
        return Candidate(
            repair,
            missed,
            float(np.sqrt(np.mean((errors / tolerance) ** 2))),
            (_MISSING_ANY if missed else 0) + surprise + repair.rarity,
        )

    with np.errstate(all="ignore"):
        screen = _QuickMisfits(model, [points for points, _ in screened], [half for _, half in screened])
        candidates = _search(model, screen, judge, lambda best: not best.missed, advance)
        return Diagnosis(judge(model, _AS_GIVEN), candidates, sum(not candidate.missed for candidate in candidates))


def diagnose_measurements(model: Model, sets: Sequence[Points], advance: Advance = lambda *_: None) -> Diagnosis:
    """A repair fits if it cuts the AAD to a third or less. A second slip must earn the same factor again."""

    def judge(trial: Model, repair: Repair) -> Candidate:
        deviations = np.abs(np.concatenate([100 * (1 - calculated(trial, points) / points.values) for points in sets]))
        lost = ~np.isfinite(deviations)
        average = float(np.where(lost, 100, deviations).mean())
        return Candidate(
            repair, int(lost.sum()), average, float(np.log(average + 1e-12) + np.log(3) * repair.slip.count(";"))
        )

    sample, scales = [], []
    with np.errstate(all="ignore"):
        for points in sets:
            points = points.subset(np.unique(np.linspace(0, points.values.size - 1, _SCREENED_POINTS).astype(int)))
            scale = np.abs(points.values)
            if points.name == "rho" and "p" in points.given:
                # As a pressure at the measured density it needs no iteration, and is linear in the equation.
                T, rho, equation = points.given["T"], points.values, model.equation
                points, scale = (
                    Points("p", {"T": T, "rho": rho}, points.given["p"]),
                    rho * equation.R * T * (1 + (rho / equation.rho_r) ** 3),
                )
            sample.append(points)
            scales.append(1e-4 * scale)
        before = judge(model, _AS_GIVEN)
        candidates = _search(model, _QuickMisfits(model, sample, scales), judge, lambda best: False, advance)
    if not candidates or candidates[0].score >= before.score - np.log(3):
        return Diagnosis(before, candidates, 0)
    return Diagnosis(before, candidates, sum(one.score < candidates[0].score + np.log(1.3) for one in candidates))
