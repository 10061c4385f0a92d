"""The shapes that the papers ask of an equation's curves (Akasaka and Lemmon, 2025, Section 6).

Each is judged where it bears on real states, and with a slack that nine in ten reference equations stay within. So a
warning marks an equation as unlike the others, which is not always wrong: water is unlike them too.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from eosctl.arrays import Array
from eosctl.engine.curves import CHARACTERISTIC, curve
from eosctl.engine.pure.critical import isotherm_shape
from eosctl.engine.variables import Show
from eosctl.engine.virial import virials
from eosctl.judging.corresponding import boyle_temperature, inversion_temperature
from eosctl.judging.finding import FAIL, PASS, WARNING, Finding, graded
from eosctl.substances.helmholtz.formulas import acentric_factor
from eosctl.substances.pure.model import Model

_FAR = 5.0  # over Tc
_QUANTUM = 45.0  # K: a fluid with a lower critical temperature may have a negative residual cv


def _setback(values: Array) -> tuple[float, int]:
    """The deepest fall of values that should rise, and its place."""
    falls = np.nan_to_num(np.fmax.accumulate(values) - values)
    return float(falls.max(initial=0)), int(falls.argmax())


class ShapeChecks:
    def __init__(self, model: Model, show: Show) -> None:
        self.model, self.show, self.surface, self.equation = model, show, model.surface, model.equation
        self.T_c, _, self.rho_c = model.surface.critical if model.surface.has_boundary else model.stated_critical()

    def virials(self) -> Iterator[Finding]:
        yield self._second()
        if not self.model.vapor_of:
            yield from self._higher()

    def _second(self) -> Finding:
        limits, show = self.surface.limits, self.show
        T = np.linspace(limits.T_min, min(self.equation.T_r, limits.T_max), 200)
        values = virials(self.equation, T)
        if (wrong := ~((values["B"] < 0) & (values["dBdT"] > 0)) & (T <= self.equation.T_r)).any():
            B, at = values["B"][k := int(wrong.argmax())], T[k]
            text = f"B = {show('B', B)} at {show('T', at)}; below Tc it must be negative and rising"
            return Finding("B", FAIL, text, B * self.rho_c, at)
        if self.model.vapor_of:
            return Finding("B", PASS, "it is negative and rising over the range")
        T = self.T_c * np.geomspace(1, 200, 600)
        B = virials(self.equation, T)["B"]
        k = int(np.append(np.diff(B) < 0, True).argmax())
        peak, numbers = f"{show('B', B[k])} at {show('T', T[k])}", (B[k] * self.rho_c, T[k])
        if B[k] <= 0 or T[k] < _FAR * self.T_c:
            return Finding("B", WARNING, f"it rises only to {peak}; it should be positive and rising at 5 Tc", *numbers)
        end = "a maximum of " if k < T.size - 1 else ""
        return Finding("B", PASS, f"it rises through zero to {end}{peak}", *numbers)

    def _higher(self) -> Iterator[Finding]:
        """Below Tc both dive toward minus infinity, where no data fix them and they hardly matter."""
        T, show = self.T_c * np.geomspace(1, _FAR, 200), self.show
        values = virials(self.equation, T)
        C, D = values["C"] * self.rho_c**2, values["D"] * self.rho_c**3
        past = (T > 1.2 * self.T_c) & (T < 3 * self.T_c)
        (rise, k), low = _setback(-C[past]), int(C.argmin())
        if C[low] < -0.3:
            text = f"it falls to {show('C', values['C'][low])} at {show('T', T[low])}; above Tc it should be positive"
            yield Finding("C", WARNING, text, C[low], T[low])
        elif rise > 0.1:
            text = f"it rises up to {show('T', T[past][k])}; its maximum should be near Tc"
            yield Finding("C", WARNING, text, rise, T[past][k])
        else:
            yield Finding(
                "C", PASS, f"it falls off from {show('C', values['C'].max())} near Tc", C.max(), T[C.argmax()]
            )
        k = int(np.abs(D).argmax())
        text = f"from Tc to 5 Tc it is largest at {show('T', T[k])}, where D rho_c^3 = {D[k]:.2g}"
        verdict = graded(abs(D[k]), 2)
        yield Finding("D", verdict, text + "; it should have died down to below 2" * (verdict != PASS), D[k], T[k])

    def corresponding_states(self) -> Iterator[Finding]:
        T, acentric = self.T_c * np.geomspace(1, 50, 400), acentric_factor(self.model.fluid)

        def boyle(T: Array) -> Array:
            return virials(self.equation, T)["B"]

        def inversion(T: Array) -> Array:
            return boyle(T) - T * virials(self.equation, T)["dBdT"]

        for name, excess, expected in (
            ("Boyle temperature", boyle, boyle_temperature),
            ("inversion temperature", inversion, inversion_temperature),
        ):
            if not np.isfinite(usual := self.T_c * expected(acentric)):
                continue
            against = f"the {self.show('T', usual)} of corresponding states"
            if not (k := int((excess(T) > 0).argmax())):
                yield Finding(name, WARNING, f"it has none to compare with {against}")
                continue
            fine = np.linspace(T[k - 1], T[k], 100)
            own = float(np.interp(0, excess(fine), fine))
            off = 100 * (own / usual - 1)
            yield Finding(name, graded(abs(off), 25), f"{self.show('T', own)} is {off:+.0f} % from {against}", off, own)

    def critical_isotherm(self) -> Iterator[Finding]:
        rho = self.rho_c * np.concatenate([np.linspace(0.02, 0.98, 97), np.linspace(1.02, 2.2, 119)])
        bend = isotherm_shape(self.equation, self.T_c, rho)[2] * np.sign(rho - self.rho_c)
        if bend[k := int(np.nan_to_num(bend).argmin())] < -1e-9:
            text = f"it bends the wrong way at {self.show('rho', rho[k])}"
            yield Finding("critical isotherm", WARNING, text, bend[k], self.T_c, rho[k])
        else:
            yield Finding("critical isotherm", PASS, "it is concave below the critical density and convex above")

    def saturation(self) -> Iterator[Finding]:
        """Colder liquids are left out: those with hydrogen bonds really do behave otherwise."""
        T = np.linspace(max(0.6 * self.T_c, self.surface.limits.T_min), 0.98 * self.T_c, 150)
        liquid, vapor = (self.model.fluid.state(T=T, q=q, extrapolate=True) for q in (0, 1))
        yield self._trend("saturated PIP", T, {"liquid's falls": liquid.pip, "vapour's rises": -vapor.pip}, 1.0)
        if self.T_c > _QUANTUM:
            # The vapour's is positive, and passes the liquid's once, a little below Tc.
            own, gap = vapor.cv_res / self.equation.R, (vapor.cv - liquid.cv) / self.equation.R
            rising = {"vapour's residual cv/R falls": np.append(max(own[0], 0), own[1:])}
            yield self._trend("saturated cv", T, rising | {"lines cross back": gap.clip(-0.06, 0.06)}, 0.1)
        T = self.T_c * np.linspace(0.9, 0.999, 100)
        middle = np.mean(self.surface.saturated(T, "rho"), axis=0) / self.rho_c
        if np.isfinite(middle).all():
            off = 100 * (middle - np.interp(T, [T[0], self.T_c], [middle[0], 1]))
            k = int(np.abs(off).argmax())
            text = f"above 0.9 Tc it is {abs(off[k]):.2g} % of rho_c from straight at most, at {self.show('T', T[k])}"
            yield Finding("diameter", graded(abs(off[k]), 2), text, off[k], T[k], middle[k] * self.rho_c)

    def _trend(self, check: str, T: Array, rising: dict[str, Array], slack: float) -> Finding:
        (size, k), fault = max((_setback(values), fault) for fault, values in rising.items())
        if size <= slack:
            return Finding(check, PASS, "it moves steadily toward the critical point", size)
        return Finding(check, WARNING, f"the {fault} by {size:.2g} on the way up to {self.show('T', T[k])}", size, T[k])

    def curves(self) -> Iterator[Finding]:
        for name in CHARACTERISTIC:
            T, p, rho = curve(self.surface, name, 200)
            # The Joule inversion curve lies at hundreds of times the critical pressure, and ends near 20 Tc.
            far = name == "joule-inversion"
            if (judged := (T > self.T_c) & (T < 2 * _FAR * self.T_c) if far else T > 0).sum() < 10:
                yield Finding(f"{name} curve", WARNING, "the equation does not have it")
                continue
            k, top = int(p.argmax()), int(p[judged].argmax())
            peak, end = f"{self.show('p', p[k])} at {self.show('T', T[k])}", self.show("T", T[-1])
            dent = max(_setback(side)[0] for side in (p[judged][: top + 1], p[judged][top:][::-1])) / p[judged][top]
            if rho[-1] > 0 and not far:
                verdict, text = WARNING, f"it does not reach zero pressure by {end}"
            elif dent > 0.05:
                verdict, text = WARNING, f"it has a dent of {100 * dent:.0f} % in pressure; the highest is {peak}"
            else:
                verdict, text = PASS, f"it peaks at {peak}, and {'is still open' if rho[-1] else 'ends'} at {end}"
            yield Finding(f"{name} curve", verdict, text, p[k] / self.surface.critical.p, T[k], rho[k])
