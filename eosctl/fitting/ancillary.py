"""Fit ancillary equations, exponents included. For given exponents the coefficients are a linear problem."""

from __future__ import annotations

import numpy as np
from scipy.optimize import least_squares

from eosctl.arrays import Array, Mask
from eosctl.engine.equations.ancillary import FORMS, Ancillary
from eosctl.errors import InputError
from eosctl.substances.pure.model import Model

TERMS = {"p": 5, "rho_liq": 5, "rho_vap": 6}
_FORM = {"p": "exp(S Tc/T)", "rho_liq": "1 + S", "rho_vap": "exp(S)"}
_STARTS = 24
_EXPONENTS = 0.05, 60.0  # as wide as those of published ancillaries, for a whole curve
# For measurements, which cover less: the usual exponents, and the largest coefficients that published ones have.
_USUAL_EXPONENTS, _USUAL_SIZE = (0.25, 12.0), 1e3
NEAR_CURVE = 0.01  # relative: a starting value as near as this serves any solver


def fit_ancillary(
    name: str,
    T: Array,
    values: Array,
    sigma: Array,
    critical: tuple[float, float],
    terms: int,
    seed: int,
    exponents: tuple[float, float],
) -> Ancillary:
    """It minimises the mean size of the relative deviations over `sigma`. `critical` is T and the value there."""
    # A vapour pressure starts as theta and theta^1.5, as theory asks (Lemmon and Goodwin, 2000).
    fixed = np.array([1.0, 1.5][:terms] if name == "p" else [])
    (T_c, value_c), bounds = critical, (np.log(exponents[0]), np.log(exponents[1]))
    theta, tau, reduced = 1 - T / T_c, T_c / T, values / value_c
    target = FORMS[_FORM[name]][1](reduced, tau)
    gain = {"p": tau, "rho_liq": 1 / reduced}.get(name, 1.0) / sigma  # turns an error in the sum into a relative one

    # A ridge keeps two exponents from merging, with huge coefficients of opposite sign: a term of five times the value
    # costs what a point does that is off by its uncertainty.
    tie = 0.2 / np.linalg.norm(1 / sigma)

    def solved(log_t: Array, weights: Array) -> tuple[Array, Array, Array]:
        t = np.append(fixed, np.exp(log_t))
        design = theta[:, None] ** t * (gain * weights)[:, None]
        norms = np.linalg.norm(design, axis=0) + 1e-300
        ridge = np.vstack([design / norms, tie * np.eye(t.size)])
        n = np.linalg.lstsq(ridge, wanted := np.append(target * gain * weights, np.zeros(t.size)))[0]
        return ridge @ n - wanted, n / norms, t

    def misfits(log_t: Array, weights: Array) -> Array:
        return solved(log_t, weights)[0]

    def polished(log_t: Array, weights: Array, rounds: int) -> tuple[float, Array, Array]:
        for _ in range(rounds):  # reweighting turns least squares into least absolute deviations
            if log_t.size:
                log_t = least_squares(misfits, log_t, args=(weights,), bounds=bounds, max_nfev=40).x
            size = np.abs(misfits(log_t, weights)[: T.size] / weights)
            weights = (size + 0.3 * size.mean() + 1e-300) ** -0.5
            weights /= weights.mean()
        return float(size.mean()), log_t, weights

    rng, low, count = np.random.default_rng(seed), 1.8 if name == "p" else 0.25, terms - fixed.size
    starts = np.sort(rng.uniform(np.log(low), np.log(min(25, exponents[1])), (_STARTS, count)))
    starts[0] = np.log(np.geomspace(low * 1.2, min(12, 0.9 * exponents[1]), count))
    trials = sorted((polished(start, np.ones(T.size), 1) for start in starts), key=lambda trial: trial[0])
    _, log_t, weights = min((polished(*trial[1:], 6) for trial in trials[:4]), key=lambda trial: trial[0])
    _, n, t = solved(np.log(np.exp(np.sort(log_t)).round(4)), weights)
    return Ancillary(_FORM[name], T_c, value_c, np.array([float(f"{value:.10g}") for value in n]), t.round(4))


def maxwell_temperatures(model: Model) -> Array:
    """Evenly spaced up to just below the critical point, where no short equation can follow the curve."""
    return np.linspace(model.surface.limits.T_min, 0.998 * model.fluid.critical.T, 300)


def _critical(model: Model, name: str) -> tuple[float, float]:
    return model.fluid.critical.T, model.fluid.critical.p if name == "p" else model.fluid.critical.rho


def maxwell_values(model: Model, name: str, T: Array) -> Array:
    return np.asarray(getattr(model.fluid.saturation(T=T, extrapolate=True), name))


def fit_to_maxwell(model: Model, name: str, terms: int | None = None, seed: int = 0) -> Ancillary:
    if np.isnan(values := maxwell_values(model, name, T := maxwell_temperatures(model))).any():
        raise InputError(f"the saturation curve of {model.label} does not reach its lowest temperature")
    sigma = np.full(T.size, 1e-5)
    return fit_ancillary(name, T, values, sigma, _critical(model, name), terms or TERMS[name], seed, _EXPONENTS)


def _unknowns(name: str, terms: int) -> int:
    return 2 * terms - 2 * (name == "p")


def _score(ancillary: Ancillary, unknowns: int, T: Array, values: Array, sigma: Array) -> float:
    """Akaike's criterion for errors of Laplace's distribution, corrected for few points (Hurvich and Tsai, 1989)."""
    miss = float(np.mean(np.abs(1 - ancillary(T) / values) / sigma)) + 1e-300
    return float(2 * T.size * (np.log(miss) + unknowns / max(T.size - unknowns - 1, 1e-3)))


def fit_to_data(model: Model, name: str, T: Array, values: Array, sigma: Array, most: int, seed: int) -> Ancillary:
    """With the terms that the data support. Beyond them it holds only as far as it stays near the equation's curve."""
    fewest, distinct = 1 + (name == "p"), np.unique(T).size
    if distinct < (needed := _unknowns(name, fewest) + (most > fewest)):  # to choose the terms takes a point to spare
        raise InputError(f"an ancillary for {name} needs at least {needed} different temperatures")
    grid = np.union1d(maxwell_temperatures(model), np.linspace(T.min(), T.max(), 100))
    exact, inside = maxwell_values(model, name, grid), (grid >= T.min()) & (grid <= T.max())
    # The data may differ from the equation, and so may a curve through them.
    allowed = NEAR_CURVE + 2 * np.nanquantile(np.abs(values / maxwell_values(model, name, T) - 1), 0.9)

    def strays(ancillary: Ancillary) -> Mask:
        return np.asarray(~(np.abs(ancillary(grid) / exact - 1) <= allowed) & np.isfinite(exact))

    def rank(ancillary: Ancillary) -> tuple[bool, float]:
        is_wild = bool(strays(ancillary)[inside].any() or np.abs(ancillary.n).max() > _USUAL_SIZE)
        return is_wild, _score(ancillary, _unknowns(name, ancillary.n.size), T, values, sigma)

    counts = [terms for terms in range(fewest, most + 1) if terms == fewest or _unknowns(name, terms) < distinct]
    critical = _critical(model, name)
    best = min(
        (fit_ancillary(name, T, values, sigma, critical, own, seed, _USUAL_EXPONENTS) for own in counts), key=rank
    )
    wrong = grid[strays(best)]
    below, above = wrong[wrong < T.min()], wrong[wrong > T.max()]
    low = min(np.ceil(grid[grid > below.max()].min()), T.min()) if below.size else 0.0
    high = max(np.floor(grid[grid < above.min()].max()), T.max()) if above.size else np.inf
    return best._replace(T_min=float(low), T_max=float(high))
