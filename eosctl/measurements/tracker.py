"""Re-evaluate the same points for many slightly different equations, as a fit or a search for misprints must.

Each state is followed from where it last was, so no saturation curve is built and no phase is decided again.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from eosctl.arrays import Array
from eosctl.engine import interface
from eosctl.engine.boundary import CriticalPoint
from eosctl.engine.density import density_from
from eosctl.engine.equations.equation import Equation
from eosctl.engine.pure.critical import isotherm_shape
from eosctl.engine.pure.maxwell import maxwell
from eosctl.engine.pure.surface import PureSurface
from eosctl.engine.saturated import Saturation
from eosctl.engine.state import State
from eosctl.engine.surface import Surface
from eosctl.engine.variables import ideal_gas
from eosctl.engine.virial import virials
from eosctl.measurements.points import Points, evaluated
from eosctl.substances.helmholtz.evidence import is_just_critical
from eosctl.substances.pure.model import Model


def can_follow(points: Points) -> bool:
    inputs = set(points.given)
    if inputs == {"T", "q"}:
        return bool(np.isin(points.given["q"], (0, 1)).all())
    return points.name != "acentric" and inputs in (set(), {"T"}, {"T", "p"}, {"T", "rho"})


def is_saturated(points: Points) -> bool:
    return points.kind == "saturation" or "q" in points.given


class StateTracker:
    def __init__(self, model: Model, sets: Sequence[Points], critical: CriticalPoint | None = None) -> None:
        """`critical` is the point that the equations will have, if that is not quite the model's."""
        self._sets, self._limits = sets, model.surface.limits
        # The columns of one table share their inputs, and so their states.
        self._anchors = {id(points.given): self._anchor(model, points) for points in sets}
        self._at_critical = {
            id(points.given): is_just_critical(model.surface, points.given, critical)
            if points.kind == "saturation"
            else np.zeros(points.values.size, bool)
            for points in sets
        }
        self._own_critical = critical or model.surface.critical
        printed = {points.name: float(points.values[0]) for points in sets if points.kind == "critical"}
        self._critical = (
            np.array([printed.get("T_critical", model.equation.T_r)]),
            np.array([printed.get("rho_critical", model.stated_critical()[2])]),
        )

    @staticmethod
    def _anchor(model: Model, points: Points) -> Array:
        """Densities to start from: the model's own where it has them, and a rough guess where it is too broken."""
        T, equation = points.given.get("T", np.empty(0)), model.equation
        theta = np.maximum(1 - T / equation.T_r, 1e-4)
        dense, p = equation.rho_r * (1 + 2.2 * theta ** (1 / 3) + 0.8 * theta), points.given.get("p")
        with np.errstate(all="ignore"):
            if is_saturated(points):
                state = model.fluid.saturation(T=T, extrapolate=True)
                thin = equation.rho_r * np.exp(-2.5 * theta ** (1 / 3) - 6 * theta / (1 - theta))
                return np.where(np.isnan(state.rho_liq), [dense, thin], [state.rho_liq, state.rho_vap])
            if points.kind != "state" or p is None:
                return T
            found = evaluated(model, points).values("rho")
            gas = p < 0.27 * equation.rho_r * equation.R * equation.T_r * np.exp(7 * (1 - equation.T_r / T))
            guess = points.values if points.name == "rho" else np.where(gas, p / (equation.R * T), dense)
            return np.where(np.isnan(found), guess, found)

    def _follow(self, surface: Surface, points: Points) -> tuple[State | Saturation, Array]:
        equation, given, anchor = surface.equation, points.given, self._anchors[id(points.given)]
        T = given["T"]
        if is_saturated(points):
            rho, critical = np.empty_like(anchor), self._at_critical[id(points.given)]
            rho[:, ~critical] = maxwell(equation, T[~critical], *anchor[:, ~critical])
            if critical.any():  # where the Maxwell conditions end
                T, rho[:, critical] = np.where(critical, self._own_critical.T, T), self._own_critical.rho
            if "q" in given:
                return interface.bare_state(surface, T, np.where(given["q"], rho[1], rho[0])), rho
            vapor = interface.bare_state(surface, T, rho[1])
            return Saturation(interface.bare_state(surface, T, rho[0], vapor.p), vapor), rho
        if "rho" in given:
            return interface.bare_state(surface, T, given["rho"]), anchor
        rho = density_from(
            equation, T, given["p"], anchor, np.where(anchor > equation.rho_r, 0.3 * anchor, 0.0), 5 * anchor
        )
        state = interface.bare_state(surface, T, rho)
        if not (solved := np.abs(state.p - given["p"]) < 1e-8 * rho * equation.R * T).all():
            state = interface.bare_state(surface, T, rho := np.where(solved, rho, np.nan))
        return state, rho

    def _near_critical(self, equation: Equation) -> dict[str, Array]:
        """To first order in the conditions at the printed point, with a typical fluid's sensitivities."""
        T, rho = self._critical
        Z, stiffness, curvature = isotherm_shape(equation, T, rho)
        return {
            "T_critical": T * (1 - stiffness / 2),
            "p_critical": rho * equation.R * T * Z,
            "rho_critical": rho * (1 - curvature),
        }

    def __call__(self, model: Model, move: bool = False) -> list[Array]:
        """The values for each set, NaN where a state is lost. With `move`, the next call starts from these states."""
        surface, results = PureSurface(equation := model.equation, self._limits), []
        known: dict[tuple[int, str], State | Saturation | dict[str, Array]] = {}
        with np.errstate(all="ignore"):
            for points in self._sets:
                if (key := (id(points.given), points.kind)) not in known:
                    T = points.given.get("T", self._critical[0])
                    if points.kind == "critical":
                        known[key] = self._near_critical(equation)
                    elif points.kind == "ideal":
                        known[key] = dict(
                            zip(("h0", "s0"), ideal_gas(equation, T, points.given.get("p", T)), strict=True)
                        )
                    elif points.kind == "dilute":
                        known[key] = virials(equation, T)
                    else:
                        known[key], rho = self._follow(surface, points)
                        if move:
                            self._anchors[key[0]] = np.where(np.isnan(rho), self._anchors[key[0]], rho)
                source = known[key]
                values = source[points.name] if isinstance(source, dict) else getattr(source, points.name)
                results.append(np.broadcast_to(values, points.values.shape))
        return results
