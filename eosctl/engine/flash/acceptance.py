"""The one check that every result of `direct` and `search` passes, whichever solver found it."""

from __future__ import annotations

import numpy as np

from eosctl.arrays import Array, Codes, Mask
from eosctl.engine import status
from eosctl.engine.surface import Surface
from eosctl.engine.variables import FLAT, Variables
from eosctl.numerics.floats import is_float, namespace

_SOLVED = 1e-10  # the error in T and rho that a solver may leave
_POLE = 1e4  # the most that such an error may be magnified, or beside a pole it would explain anything
_EDGE = 1e-9  # how sharply the boundary's density is known, where the isotherm is not flat
_EDGE_PRESSURE = 1e-13  # the rounding of p / (rho R T), which on a flat isotherm blurs that density
# A cold liquid's Z is a small difference of large numbers. Below the first it is rounding; below the second, wrong.
COLD_Z, _LEAST_Z = 1e-3, -1e-5


def check_acceptance(
    surface: Surface, at: Variables, given: dict[str, Array], branch: bool | None, outside_dome: bool
) -> tuple[Variables, Codes]:
    """A state must reproduce `given`, be stable, and lie where its phase belongs.

    `branch` allows metastable liquid (True) or vapour (False). `outside_dome` says that the solver made sure of it.
    """
    single, R = np.isnan(at.q), surface.equation.R
    solved = np.isfinite(at.h + at.p)
    for name, value in given.items():
        solved &= reproduces(at, name, value, R)
    if "p" in given:
        at = at._replace(p=given["p"])
    stable = ~single | ((at.stiffness > -FLAT) & (at.cv > 0))
    if single.any():
        stable &= ~single | surface.on_true_branch(at.T, at.rho)
        if branch is not None or not outside_dome:
            solved &= ~single | _beside_dome(surface, at, branch)
        if surface.has_boundary and (i := (single & (at.T < surface.boundary.lowest[0])).nonzero()[0]).size:
            solved[i] &= at.T[i] >= surface.boundary.T_farthest  # with no saturation curve, the phase is unknown
        if "p" not in given and branch is None:
            scale = R * at.T * at.rho
            if (i := (single & (at.p < COLD_Z * scale)).nonzero()[0]).size:
                solved[i] &= at.p[i] > _LEAST_Z * scale[i]
                at.p[i] = np.fmax(at.p[i], surface.saturated(at.T[i], "p").dense)
    codes = surface.range_status(at.T, at.p)
    codes[surface.unstable_to_another_phase(at, stable & solved)] = status.SECOND_PHASE
    if not (stable & solved).all():
        codes[~stable] = status.UNSTABLE
        codes[~solved] = status.NO_SOLUTION
    return at, codes


def reproduces(at: Variables, name: str, value: Array, R: float) -> Mask:
    """It takes floats too."""
    size = value if name in ("T", "p", "rho") else 10 * R * (1 if name == "s" else at.T)
    misfit = abs(at.value(name) - value)
    close: Mask = misfit <= _SOLVED * size
    if close if is_float(value) else close.all():
        return close
    by_T, by_rho = at.slopes(name, R)
    most = _POLE * (size + at.rho * R * at.T if name == "p" else size)
    close |= misfit <= _SOLVED * namespace(value).minimum(abs(by_T) + abs(by_rho), most)
    return close


def _beside_dome(surface: Surface, at: Variables, branch: bool | None) -> Mask:
    """Whether each state is outside the dome, or else on the metastable continuation of the branch asked for."""
    liquid, vapor = surface.saturated(at.T, "rho")
    near = _EDGE + _EDGE_PRESSURE / (np.abs(at.stiffness) + _EDGE)
    below_liquid, above_vapor = at.rho < liquid * (1 - near), at.rho > vapor * (1 + near)
    if branch is None:
        inside: Mask = below_liquid & above_vapor
        return ~inside
    # Below a blend's boundary only the stable phase is found, and above the critical point a state has no side.
    T_c, _, rho_c = surface.pseudocritical
    on_branch = np.where(np.isnan(liquid), (at.rho > rho_c) == branch, ~(below_liquid if branch else above_vapor))
    beside: Mask = on_branch | (at.T > T_c)
    i = (below_liquid & above_vapor).nonzero()[0]
    beside[i] = surface.rises(at.T[i], (liquid if branch else vapor)[i], at.rho[i])
    return beside
