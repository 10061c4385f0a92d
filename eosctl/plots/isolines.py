"""Lines of constant pressure, temperature and quality, and round values at which to draw them."""

from __future__ import annotations

from typing import Any

import numpy as np

from eosctl.arrays import Array, Mask
from eosctl.engine import interface, status
from eosctl.engine.blend.surface import BlendSurface
from eosctl.engine.state import State
from eosctl.engine.variables import homogeneous
from eosctl.errors import StateError
from eosctl.substances.pure.model import Model

_BRANCHES: tuple[Any, Any] = ("liquid", "vapor")
SAME_T, SAME_P = 1e-3, 1e-2  # how closely a laboratory holds an isotherm, and an isobar
_SHARE = np.linspace(0, 1, 160)


def round_numbers(span: Any, most: int) -> Array:
    """1, 2, 5, 10, ... between two positive values, thinned to no more than `most`."""
    low, high = span
    decades = 10.0 ** np.arange(np.floor(np.log10(low)), np.ceil(np.log10(high)) + 1)
    for steps in ((1, 2, 3, 5), (1, 2, 5), (1, 3), (1,)):
        values = np.outer(decades, steps).ravel()
        if (values := values[(values >= low) & (values <= high * (1 + 1e-9))]).size <= most:
            break
    return values[:: -(-values.size // most) or 1]


def even_numbers(span: Any, about: int) -> Array:
    from matplotlib.ticker import MaxNLocator

    low, high = span
    values = np.asarray(MaxNLocator(about, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high), float)
    inside: Array = values[(values >= low) & (values <= high)]
    return inside


def runs(values: Array, tolerance: float) -> list[Array]:
    """Positive values in order, parted wherever two neighbours differ by more than a relative tolerance."""
    ordered = np.sort(values)
    return np.split(ordered, (np.diff(np.log(ordered)) > tolerance).nonzero()[0] + 1)


def is_one_line(run: Array, tolerance: float) -> bool:
    return bool(run[-1] <= run[0] * (1 + 3 * tolerance))


def common_levels(values: Array, tolerance: float) -> tuple[Array, np.ndarray] | None:
    """If measurements were made along a few lines: those lines' values, and the line of each."""
    if not (values.size and (values > 0).all()):
        return None
    groups = runs(values, tolerance)
    if len(groups) > min(15, values.size / 2) or not all(is_one_line(group, tolerance) for group in groups):
        return None
    levels = np.array([np.median(group) for group in groups])
    return levels, np.abs(values[:, None] - levels).argmin(axis=1)


def _envelope(surface: BlendSurface, T_low: float, q: float) -> State:
    """Through the cricondentherm to the critical point, which no series of temperatures can follow."""
    if not (envelope := surface.envelope):
        raise StateError(surface.why_no_boundary, "no-saturation")
    with np.errstate(all="ignore"):
        start = envelope.crossings("T", np.array([max(T_low, envelope.T_low * (1 + 1e-9))]))[int(q), 0]
        T, p, rho = envelope.at(start * np.linspace(1, 0, 400) ** 2, "T", "p", "rho")
        on_envelope = homogeneous(surface.equation, T, rho)._replace(p=p, q=0 * T + q)
        T[surface.unstable_to_another_phase(on_envelope, T <= 0.97 * envelope.critical.T)] = np.nan
    return interface.bare_state(surface, T, rho, p)


def dome(model: Model, T_low: float, q: float) -> State:
    if isinstance(surface := model.surface, BlendSurface) and q in (0, 1):
        return _envelope(surface, T_low, q)
    T_c = surface.critical.T * (1 - 2e-4 if model.has_glide else 1)  # nearer in, a blend's phases blur
    return model.fluid.state(
        T=T_c - (T_c - T_low) * (1 - _SHARE) ** 3 if T_c else T_low + 0 * _SHARE, q=q, extrapolate=True
    )


def isobar(model: Model, p: float, T_low: float, T_high: float) -> list[State]:
    """Its liquid, then its vapour; or above the critical pressure its cold and hot parts. Not the solid."""
    fluid, critical = model.fluid, model.surface.critical
    if model.has_glide:
        ends = fluid.state(T=np.linspace(T_low, T_high, 300), p=p, extrapolate=True).s
        s = np.append(ends, fluid.state(p=p, q=np.linspace(0, 1, 41), extrapolate=True).s)
        return [fluid.state(p=p, s=np.unique(s), extrapolate=True)]
    if model.surface.limits.melting:
        T_low = max(T_low, float(model.surface.T_floor(np.array([p]))[0]))
    if 0 < p < critical.p:
        divide, phases = np.nan_to_num(fluid.state(p=[p], q=0, extrapolate=True).T[0]), _BRANCHES
    else:
        divide, phases = (critical.T * (p / critical.p) ** 0.15 if p and critical.p else T_low), (None, None)
    divide = float(np.clip(divide, T_low, T_high))
    parts = divide - (divide - T_low) * (1 - _SHARE) ** 2, divide + (T_high - divide) * _SHARE**2
    return [
        fluid.state(T=T, p=p, phase=phase, extrapolate=True)
        for T, phase in zip(parts, phases, strict=True)
        if T[0] < T[-1]
    ]


def isotherm(model: Model, T: float, rho_low: float, rho_high: float) -> State:
    """With points on both edges of the dome."""
    edges = model.fluid.state(T=T, q=[0.0, 1.0], extrapolate=True).rho
    rho = np.concatenate(
        [np.geomspace(rho_low, rho_high, 300), np.linspace(rho_low, rho_high, 400), edges[edges < rho_high]]
    )
    return model.fluid.state(T=T, rho=np.sort(rho), extrapolate=True)


def isotherm_by_pressure(model: Model, T: float, p_low: float, p_high: float) -> list[State]:
    """Its vapour, then its liquid."""
    fluid = model.fluid

    def pressures(low: float, high: float) -> Array:
        return np.union1d(np.geomspace(max(low, 1e-6 * high), high, 120), np.linspace(low, high, 160))

    dew, bubble = fluid.state(T=T, q=[1.0, 0.0], extrapolate=True).p
    if not dew > 0 or not bubble > 0:
        return [fluid.state(T=T, p=pressures(p_low, p_high), extrapolate=True)]
    sides = ((p_low, min(dew * (1 - 1e-7), p_high)), (max(bubble * (1 + 1e-7), p_low), p_high))
    return [fluid.state(T=T, p=pressures(low, high), extrapolate=True) for low, high in sides if low < high]


def outside(parts: list[State], name: str = "T", gap: bool = False) -> Mask:
    """Where the state, or a transport property, is beyond the model's range."""
    flags = [interface.codes(interface.judged_for(part, [name])) == status.EXTRAPOLATED for part in parts]
    return np.concatenate([np.empty(0, bool), *(np.append(each, [False] * gap).astype(bool) for each in flags)])


def joined(parts: list[State], name: str, gap: bool = False) -> Array:
    return np.concatenate([np.empty(0), *(np.append(getattr(part, name), [np.nan] if gap else []) for part in parts)])
