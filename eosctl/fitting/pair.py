"""The parameters of a pair, fitted to measurements of its mixtures; and which of them the data determine."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from eosctl.arrays import Array
from eosctl.errors import StateError
from eosctl.fitting.coefficients import UNDETERMINED, Fit, fit_coefficients
from eosctl.fitting.objective import Objective
from eosctl.fitting.parameters import Parameter
from eosctl.fitting.weights import Weighted
from eosctl.messages import Advance
from eosctl.substances.blend.fitted_pair import PREFIX, FittedPair
from eosctl.substances.pure.model import Model
from eosctl.substances.pure.paths import numbers
from eosctl.tables.quantities import EDGES

REDUCING = ("beta_T", "gamma_T", "beta_v", "gamma_v")
# The data determine a parameter if they fix it better than it is known without them. The estimate from similar fluids
# misses gamma_T by about 0.01, which moves a bubble pressure by some 3 %. F is 0 or 1 without data.
KNOWN = dict.fromkeys(REDUCING, 0.01) | {"F": 0.5}
# t and d of terms like those of Bell (2023), whose coefficients are a few tenths.
_DEPARTURE_TERMS, _DEPARTURE_SIZE = [(t, d) for t in (0.5, 2.5) for d in (1, 2, 3)], 0.3
_STEP = 1e-5  # in such a coefficient, for slopes
_ONE_COMPOSITION = 0.2  # of x (1 - x): a span of 0.05 around one half
_ROUNDS = 4  # of looking again for the states of points that had none


class PairFit(NamedTuple):
    fit: Fit
    sets: list[Weighted]  # the points that it rests on
    reach: dict[str, float]  # how far each parameter that was tried may be off
    undetermined: list[str]
    held: list[str]  # those that keep their starting values


def _with_states(model: Model, sets: Sequence[Weighted]) -> list[Weighted]:
    """The points that a fit can follow: a model may have no bubble point where one was measured."""
    with np.errstate(all="ignore"):
        found = [item.subset(np.isfinite(Objective(model, [item])(model))) for item in sets]
    if not (kept := [item for item in found if item.sigma.size]):
        raise StateError("the model has none of the measured states; check the units and the order of the components")
    return kept


def _fitted(
    start: Model, sets: Sequence[Weighted], names: Sequence[str], robust: bool, steps: int, advance: Advance
) -> tuple[Fit, list[Weighted]]:
    model, fits, used = start, list[Fit](), list[Weighted]()
    for _ in range(_ROUNDS):
        usable = _with_states(model, sets)
        if [item.data.lines.tolist() for item in usable] == [item.data.lines.tolist() for item in used]:
            break
        values, used = numbers(model, ("pairs",)), usable
        bounds = {name: (-np.inf, np.inf) if name == "F" else (0.2, 5.0) for name in names}  # those of a fluid file
        parameters = [Parameter(PREFIX + name, values[PREFIX + name], *bounds[name], 1.0) for name in names]
        fits.append(fit_coefficients(model, used, parameters, None, (), robust, steps, advance))
        model = fits[-1].model
    return fits[-1]._replace(parameters=fits[0].parameters, before=fits[0].before), used


def _departure_slopes(fit: Fit) -> Array:
    """Of the weighted residuals, against the coefficients of some terms that a departure function might have."""
    assert isinstance(fit.model, FittedPair)
    with np.errstate(all="ignore"):
        objective = Objective(fit.model, fit.sets)
        here = objective(fit.model, move=True)
        changes = [objective(fit.model.with_term(_STEP, t, d)) - here for t, d in _DEPARTURE_TERMS]
    return np.nan_to_num(np.transpose(changes) / _STEP) * np.sqrt(fit.screening.weights)[:, None]


def _shifts_and_errors(fit: Fit, slopes: Array, priors: Array) -> Array:
    """By how much a linear fit with these slopes would move each unknown, plus two of its standard errors."""
    scatter = np.sqrt(fit.chi_square) if fit.chi_square > 0 else 1.0
    for _ in range(3):  # the priors weigh against the scatter that is left
        inverse = np.linalg.pinv(np.vstack([slopes, np.diag(scatter / priors)]))
        step = inverse[:, : len(slopes)] @ fit.residuals
        if (freedom := len(slopes) - priors.size) > 2:
            scatter = np.linalg.norm(fit.residuals - slopes @ step) / np.sqrt(freedom)
    return np.asarray(np.abs(step) + 2 * scatter * np.linalg.norm(inverse, axis=1))


def _reach(fit: Fit, columns: dict[str, int], departure: Array | None) -> dict[str, float]:
    """How far each of these parameters may be off, if the others are held.

    Standard errors take the model as right. But in data of one phase, beta_T and gamma_T can stand in for a departure
    function that is wrong or missing, and then give wrong bubble points. So there the `departure` terms are free too.
    """
    slopes, priors = fit.slopes[:, list(columns.values())], np.ones(len(columns))
    reach = dict(zip(columns, _shifts_and_errors(fit, slopes, priors).tolist(), strict=True))
    if departure is not None:
        priors = np.append(priors, np.full(departure.shape[1], _DEPARTURE_SIZE))
        freer = _shifts_and_errors(fit, np.hstack([slopes, departure]), priors).tolist()
        reach |= {name: max(own, reach[name]) for name, own in zip(columns, freer, strict=False) if name.endswith("_T")}
    return reach


def _loose(fit: Fit, columns: dict[str, int], reach: dict[str, float]) -> list[str]:
    """Those that the data do not determine. The last that is left is also determined by a shift of twice its reach."""
    if len(columns) != 1:
        return [name for name in columns if reach[name] > KNOWN[name]]
    at_start = fit.residuals - fit.slopes @ (fit.values - [parameter.start for parameter in fit.parameters])
    (shift,) = np.linalg.lstsq(fit.slopes[:, list(columns.values())], at_start)[0]
    return [name for name in columns if reach[name] > max(KNOWN[name], abs(shift) / 2)]


def has_equilibria(sets: Sequence[Weighted]) -> bool:
    return any(item.data.property in EDGES or item.data.points.is_fraction for item in sets)


def _has_one_composition(sets: Sequence[Weighted]) -> bool:
    x = np.concatenate([item.data.points.z[0] for item in sets if item.data.points.z is not None])
    mixed = x[x * (1 - x) > 0]
    return not mixed.size or bool(np.ptp(mixed) < _ONE_COMPOSITION * mixed.mean() * (1 - mixed.mean()))


def fit_pair(
    start: Model, sets: Sequence[Weighted], free: Sequence[str], robust: bool, steps: int, advance: Advance
) -> PairFit:
    """Without `free`, the parameters that the data do not determine stay as they start."""
    names = list(free or REDUCING)
    fit, used = _fitted(start, sets, names, robust, steps, advance)
    departure = None if has_equilibria(used) else _departure_slopes(fit)
    kept = {name: k for k, name in enumerate(names)}
    reach = _reach(fit, kept, departure)
    if _has_one_composition(used):  # where a beta does what its gamma does
        reach |= {name: np.inf for name in kept if name.startswith("beta")}
    # Of parameters that stand in for each other, the first here is held: a beta, or the one that has no direct data.
    order = (
        ("beta_v", "gamma_v", "beta_T", "gamma_T") if departure is None else ("beta_v", "beta_T", "gamma_T", "gamma_v")
    )
    while (loose := _loose(fit, kept, reach)) and not free:
        del kept[min(loose, key=order.index)]
        if kept:
            reach |= {name: own for name, own in _reach(fit, kept, departure).items() if np.isfinite(reach[name])}
    held = [name for name in names if name not in kept]
    undetermined = [name for name in names if name in (*held, *loose)]
    if held:
        fit, used = _fitted(start, sets, list(kept) or names, robust, steps if kept else 0, advance)
    if not kept:
        fit = fit._replace(trouble="", errors=fit.errors * np.nan)
    remarks = [
        UNDETERMINED if name in undetermined else old for name, old in zip(kept or names, fit.remarks, strict=True)
    ]
    return PairFit(fit._replace(remarks=remarks), used, reach, undetermined, held)
