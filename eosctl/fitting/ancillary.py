"""Fit ancillary equations, exponents included. For given exponents the coefficients are a linear problem."""

from __future__ import annotations

import numpy as np
from scipy.optimize import least_squares

from eosctl.arrays import Array
from eosctl.engine.equations.ancillary import FORMS, Ancillary
from eosctl.errors import InputError
from eosctl.substances.pure.model import Model

TERMS = {"p": 5, "rho_liq": 5, "rho_vap": 6}
_FORM = {"p": "exp(S Tc/T)", "rho_liq": "1 + S", "rho_vap": "exp(S)"}
_STARTS = 24


def fit_ancillary(
    name: str, T: Array, values: Array, sigma: Array, T_c: float, value_c: float, terms: int, seed: int
) -> Ancillary:
    """It minimises the mean size of the relative deviations over `sigma`."""
    # A vapour pressure starts as theta and theta^1.5, as theory asks (Lemmon and Goodwin, 2000).
    fixed = np.array([1.0, 1.5][:terms] if name == "p" else [])
    if np.unique(T).size < 2 * terms - fixed.size:
        raise InputError(
            f"{terms} terms for {name} need at least {2 * terms - fixed.size} different temperatures;"
            " give fewer --terms"
        )
    theta, tau, reduced = 1 - T / T_c, T_c / T, values / value_c
    target = FORMS[_FORM[name]][1](reduced, tau)
    gain = {"p": tau, "rho_liq": 1 / reduced}.get(name, 1.0) / sigma  # turns an error in the sum into a relative one

    def solved(log_t: Array, weights: Array) -> tuple[Array, Array, Array]:
        t = np.append(fixed, np.exp(log_t))
        design = theta[:, None] ** t * (gain * weights)[:, None]
        norms = np.linalg.norm(design, axis=0) + 1e-300
        # A slight ridge keeps two exponents from merging, with huge coefficients of opposite sign.
        ridge = np.vstack([design / norms, 1e-7 * np.eye(t.size)])
        n = np.linalg.lstsq(ridge, wanted := np.append(target * gain * weights, np.zeros(t.size)))[0]
        return ridge @ n - wanted, n / norms, t

    def misfits(log_t: Array, weights: Array) -> Array:
        return solved(log_t, weights)[0]

    def polished(log_t: Array, weights: Array, rounds: int) -> tuple[float, Array, Array]:
        for _ in range(rounds):  # reweighting turns least squares into least absolute deviations
            if log_t.size:
                log_t = least_squares(misfits, log_t, args=(weights,), bounds=(np.log(0.05), np.log(60)), max_nfev=40).x
            size = np.abs(misfits(log_t, weights)[: T.size] / weights)
            weights = (size + 0.3 * size.mean() + 1e-300) ** -0.5
            weights /= weights.mean()
        return float(size.mean()), log_t, weights

    rng, low, count = np.random.default_rng(seed), 1.8 if name == "p" else 0.25, terms - fixed.size
    starts = np.sort(rng.uniform(np.log(low), np.log(25), (_STARTS, count)))
    starts[0] = np.log(np.geomspace(low * 1.2, 12, count))
    trials = sorted((polished(start, np.ones(T.size), 1) for start in starts), key=lambda trial: trial[0])
    _, log_t, weights = min((polished(*trial[1:], 6) for trial in trials[:4]), key=lambda trial: trial[0])
    _, n, t = solved(np.log(np.exp(np.sort(log_t)).round(4)), weights)
    return Ancillary(_FORM[name], T_c, value_c, np.array([float(f"{value:.10g}") for value in n]), t.round(4))


def maxwell_temperatures(model: Model) -> Array:
    """Evenly spaced up to just below the critical point, where no short equation can follow the curve."""
    return np.linspace(model.surface.limits.T_min, 0.998 * model.fluid.critical.T, 300)


def fit_to_maxwell(model: Model, name: str, terms: int | None = None, seed: int = 0) -> Ancillary:
    T, critical = maxwell_temperatures(model), model.fluid.critical
    values = getattr(model.fluid.saturation(T=T, extrapolate=True), name)
    if np.isnan(values).any():
        raise InputError(f"the saturation curve of {model.label} does not reach its lowest temperature")
    return fit_ancillary(
        name,
        T,
        values,
        np.full(T.size, 1e-5),
        critical.T,
        critical.p if name == "p" else critical.rho,
        terms or TERMS[name],
        seed,
    )
