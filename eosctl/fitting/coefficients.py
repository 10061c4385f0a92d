"""Weighted nonlinear least squares on the numbers of an existing equation, with outliers and offset sets screened."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from eosctl.arrays import Array, Mask
from eosctl.engine.equations.equation import Equation
from eosctl.errors import StateError
from eosctl.fitting.constraints import Critical
from eosctl.fitting.descent import Descent
from eosctl.fitting.objective import Objective, offset_slopes, with_full_uncertainties
from eosctl.fitting.parameters import Parameter
from eosctl.fitting.screening import Discounts, Screen
from eosctl.fitting.unknowns import Unknowns
from eosctl.fitting.weights import Weighted
from eosctl.messages import Advance
from eosctl.substances.pure.model import Model

Penalty = Callable[[Equation], Array]
_LOST = 1e6  # the residual of a point whose state is lost, which sends the solver back
_STRETCH = 15  # steps between looks at the progress and at the outliers
_SECOND_THOUGHTS = 3  # how often the weights may change after the fit has settled
LOOSE = 0.5  # of a parameter's scale: a standard error that leaves even its sign in doubt
_SAME_SCATTER = 1.5  # a ratio of uncertainties that hardly moves a fit
UNDETERMINED = "undetermined"
_STEP = 1e-7  # for slopes


class Fit(NamedTuple):
    model: Model
    parameters: list[Parameter]
    values: Array
    errors: Array  # standard errors
    remarks: list[str]
    before: float  # the objective: the sum of W F^2, with F in units of 0.1 %
    after: float
    trouble: str  # why it has not converged, or nothing
    screening: Discounts
    chi_square: float  # reduced, of the points that keep their weight
    inert: Mask  # the points that no free parameter changes
    residuals: Array  # of the points, weighted and discounted
    slopes: Array  # of those, against the free parameters in units of their scales
    sets: Sequence[Weighted]  # with the uncertainties that it used
    covariance: Array  # of the parameters, in units of their scales


class _Attempt(NamedTuple):
    """Of each point, then of each penalty; and all the unknowns."""

    residuals: Array
    whole: Array


class _LeastSquares:
    """Its residuals are the points', the penalties and the ties."""

    def __init__(self, unknowns: Unknowns, objective: Objective, penalties: Sequence[Penalty], start: Model) -> None:
        self.unknowns, self._objective, self._penalties = unknowns, objective, penalties
        self.count, self.descent = objective.sigma.size, Descent(*unknowns.bounds)
        self._size = self._residuals(start).size

    def _residuals(self, model: Model, move: bool = False) -> Array:
        residuals = np.concatenate([self._objective(model, move), *(each(model.equation) for each in self._penalties)])
        return np.nan_to_num(residuals, nan=_LOST, posinf=_LOST, neginf=-_LOST)

    def at(self, x: Array, move: bool = False) -> _Attempt:
        """With `move`, later trials start from this one."""
        whole, model = self.unknowns.complete(x)
        if not model:
            return _Attempt(np.full(self._size, _LOST), self.unknowns.whole)
        if move:
            self.unknowns.move_to(whole)
        return _Attempt(self._residuals(model, move), whole)

    def slopes(self, x: Array) -> _Attempt:
        """Against the free unknowns. The pivots follow them so as to keep the critical conditions."""
        unknowns, here = self.unknowns, self.at(x, move=True)
        steps, chain = np.full(here.whole.size, _STEP), np.eye(here.whole.size)[:, unknowns.free]
        steps[unknowns.free[x + _STEP >= unknowns.bounds[1]]] *= -1
        conditions, models = zip(*(unknowns.conditions(here.whole + step) for step in np.diag(steps)), strict=True)
        if unknowns.pivots.size:
            by_unknown = np.nan_to_num(np.array(conditions) - unknowns.conditions(here.whole)[0]).T / steps
            chain[unknowns.pivots] = -np.linalg.pinv(by_unknown[:, unknowns.pivots]) @ by_unknown[:, unknowns.free]
        changes = np.array([self._residuals(model) for model in models]) - here.residuals
        changes[np.abs(changes) > _LOST / 2] = 0.0
        return _Attempt((changes.T / steps) @ chain, chain)

    def rows(self, trial: _Attempt, tie: float, screening: Discounts | None = None) -> Array:
        """Of a trial, or of its slopes. The penalties and the ties are in units of the data's scatter."""
        points = trial.residuals[: self.count]
        if screening:
            points = screening.residuals(points) if points.ndim == 1 else points * np.sqrt(screening.weights)[:, None]
        return np.concatenate([points, max(tie, 1.0) * trial.residuals[self.count :], tie * trial.whole])

    def stretch(self, x: Array, tie: float, screening: Discounts, steps: int) -> tuple[Array, bool]:
        """Where some steps lead, and whether the fit has settled."""

        def residuals(x: Array) -> Array:
            return self.rows(self.at(x), tie, screening)

        def jacobian(x: Array) -> Array:
            return self.rows(self.slopes(x), tie, screening)

        start = np.sum(residuals(x) ** 2)
        x, settled = self.descent.run(residuals, jacobian, x, steps)
        # A whole stretch that gains less than one point's scatter has changed nothing that the data could show.
        return x, bool(settled or (steps == _STRETCH and start - np.sum(residuals(x) ** 2) < tie**2))


def _scatter(residuals: Array, unknowns: float) -> float:
    """The standard deviation of the weighted data; with too few points to show one, that which the weights claim."""
    if residuals.size <= unknowns:
        return 1.0
    return max(float(np.sqrt(residuals @ residuals / (residuals.size - unknowns))), 1e-4)


def fit_once(
    model: Model,
    sets: Sequence[Weighted],
    parameters: list[Parameter],
    critical: Critical | None,
    penalties: Sequence[Penalty],
    robust: bool,
    iterations: int,
    advance: Advance,
) -> Fit:
    """Each parameter is also tied to its start, as if that were a measurement with an uncertainty of its own size.

    That barely moves what the data determine, and keeps the rest from running away.
    """
    with np.errstate(all="ignore"):
        objective = Objective(model, sets, critical)
        unknowns, first = Unknowns(model, parameters, critical), objective(model)
        if lost := objective.lost(first):
            raise StateError(
                f"{lost[0]}: the starting model has no such state ({len(lost)} points in all); mend or remove them"
            )
        problem = _LeastSquares(unknowns, objective, penalties, model)
        screen, count = Screen(sets, offset_slopes(model, sets), robust), first.size

        def screened(x: Array, tie: float) -> Discounts:
            return screen(problem.rows(problem.slopes(x), tie), problem.rows(problem.at(x), tie))

        # The ties are weighed against the data's scatter, which is known only once the fit has found it.
        x, descent = np.zeros(unknowns.free.size), problem.descent
        screening = screened(x, max(1.4826 * float(np.median(np.abs(first))), 1e-4))
        seen, converged, thoughts = [(x, problem.at(x))], False, 0
        scatter = tie = _scatter(screening.residuals(first), 0)
        while descent.steps < iterations and not converged:
            x, settled = problem.stretch(x, tie := scatter, screening, min(_STRETCH, iterations - descent.steps))
            seen.append((x, problem.at(x)))
            fitted = screening.residuals(seen[-1][1].residuals[:count])
            advance(min(descent.steps / iterations, 1.0), f"objective {fitted @ fitted:.6g}")
            scatter = _scatter(fitted, x.size)
            settled, again = settled and scatter > 0.8 * tie, screened(x, scatter)
            thoughts += settled
            converged = settled and (again.finds_the_same(screening) or thoughts > _SECOND_THOUGHTS)
            if not converged and descent.steps < iterations:
                screening = again
        # The weights have changed on the way, so the last need not be the best.
        x, _ = min(reversed(seen), key=lambda pair: np.sum(problem.rows(pair[1], tie, screening) ** 2))
        slopes, last = problem.slopes(x), problem.at(x).residuals[:count]
        sensitivity = problem.rows(slopes, tie, screening)
        inverse = np.linalg.pinv(sensitivity, 1e-13)
        spread = np.linalg.norm(factors := scatter * slopes.whole @ inverse, axis=1)
    trouble = "" if converged else f"it stopped at the limit of {iterations} steps"
    if (np.abs(last) >= _LOST).any():
        trouble = "the critical conditions could not be met, or a state was lost on the way"
    values, size, kept = unknowns.start + unknowns.scale * unknowns.whole, len(parameters), screening.weights == 1
    freedom = (1 - (sensitivity * inverse.T).sum(axis=1)[:count])[kept].sum() - np.count_nonzero(screening.offsets)

    def remark(k: int) -> str:
        if min(values[k] - parameters[k].low, parameters[k].high - values[k]) < 1e-5 * parameters[k].scale:
            return "at a bound"
        return "constrained" if k in unknowns.pivots else "uncertain" * bool(spread[k] > LOOSE)

    return Fit(
        unknowns.model(unknowns.whole),
        parameters,
        values[:size],
        (spread * unknowns.scale)[:size],
        [remark(k) for k in range(size)],
        float(np.sum(screening.residuals(first) ** 2)),
        float(np.sum(screening.residuals(last) ** 2)),
        trouble,
        screening,
        float(np.sum(screening.residuals(last)[kept] ** 2) / freedom) if freedom > 0.5 else np.nan,
        np.abs(slopes.residuals[:count]).max(axis=1) == 0,
        screening.residuals(last),
        sensitivity[:count],
        sets,
        (factors @ factors.T)[:size, :size],
    )


def fit_coefficients(
    model: Model,
    sets: Sequence[Weighted],
    parameters: list[Parameter],
    critical: Critical | None,
    penalties: Sequence[Penalty] = (),
    robust: bool = True,
    iterations: int = 300,
    advance: Advance = lambda *_: None,
) -> Fit:
    """What looked like a set's scatter may be the starting model's fault, so the fit is repeated if that changes."""
    with np.errstate(all="ignore"):
        weighted = with_full_uncertainties(model, sets)
        for _ in range(_SECOND_THOUGHTS):
            fit = fit_once(model, weighted, parameters, critical, penalties, robust, iterations, advance)
            weighted = with_full_uncertainties(fit.model, sets)
            changes = [np.median(new.sigma / old.sigma) for new, old in zip(weighted, fit.sets, strict=True)]
            if fit.trouble or np.abs(np.log(changes)).max() < np.log(_SAME_SCATTER):
                break
    return fit
