"""What the papers check by eye, as findings with a place and a number."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from eosctl.arrays import Array
from eosctl.engine import interface
from eosctl.engine.fluid import REFERENCES
from eosctl.engine.variables import FLAT, Show, Variables, homogeneous
from eosctl.errors import InputError
from eosctl.judging.finding import FAIL, PASS, WARNING, Finding, graded
from eosctl.judging.shapes import ShapeChecks
from eosctl.measurements.comparison import BROKEN_ANCILLARY, POOR_ANCILLARY, ancillary_misses
from eosctl.substances.pure.model import Model


class Audit:
    """`corrected` is the model with its corrections, where `model` is the one as printed."""

    def __init__(self, model: Model, show: Show, corrected: Model | None = None) -> None:
        self.model, self.show, self.corrected = model, show, corrected
        self.surface, self.equation, self.limits = model.surface, model.equation, model.surface.limits

    def findings(self) -> list[Finding]:
        shapes = ShapeChecks(self.model, self.show)
        checks = [self._stability, shapes.virials, self._reference]
        if not self.model.vapor_of:
            checks.insert(0, self._critical)
        if self.surface.has_boundary:
            checks += [shapes.critical_isotherm, self._saturation, shapes.saturation, self._melting]
            checks += [shapes.corresponding_states, shapes.curves, self._ancillaries]
        with np.errstate(all="ignore"):
            return [finding for check in checks for finding in check()]

    def _place(self, T: float, rho: float) -> str:
        return f"{self.show('T', T)}, {self.show('rho', rho)}"

    def _critical(self) -> Iterator[Finding]:
        stated, equation, show = self.model.stated, self.equation, self.show
        T, _, rho = self.model.stated_critical()
        if self.surface.defect:
            at = homogeneous(equation, np.array([float(T)]), np.array([float(rho)]))
            seen = (
                f"at {self._place(T, rho)} it gives p = {show('p', at.p[0])} and (dp/drho)/RT = {at.stiffness[0]:.4g}"
            )
            yield Finding("critical point", FAIL, f"{self.surface.defect}: {seen}", at.stiffness[0], T, rho)
            return
        own = self.surface.critical
        yield Finding(
            "critical point",
            PASS,
            f"dp/drho and d2p/drho2 vanish at {self._place(own.T, own.rho)}, {show('p', own.p)}",
            0.0,
            own.T,
            own.rho,
        )
        # A stated point is often the measured one, and is known to about these warning levels.
        for name, value, printed, warning, failure in (
            ("T", own.T, stated.T_critical, 0.05, 1),
            ("p", own.p, stated.p_critical, 0.5, 5),
            ("rho", own.rho, stated.rho_critical, 2.5, 15),
        ):
            if printed:
                off = 100 * (value / printed - 1)
                text = f"the equation's differs by {off:.2g} % from the stated {show(name, printed)}"
                yield Finding(f"stated critical {name}", graded(abs(off), warning, failure), text, off, own.T, own.rho)

    def _isotherms(self, T: Array, densest: float) -> tuple[Variables, Variables]:
        """Each isotherm outside the dome, by rising density: its vapour (below Tc), and the rest."""
        liquid, vapor = self.surface.saturated(T, "rho")
        share = np.linspace(0, 1, 241)[1:]
        thin, start = vapor[:, None] * share[3::4], np.nan_to_num(liquid)[:, None]
        if self.surface.defect:  # with no dome to keep out of, only the hot isotherms can be judged
            start = np.where(T > 1.02 * self.equation.T_r, 0.0, np.nan)[:, None]
        sides = thin, start + (densest - start) * share**1.5
        vapors, others = (
            Variables(*(a.reshape(rho.shape) for a in homogeneous(self.equation, T.repeat(rho.shape[1]), rho.ravel())))
            for rho in sides
        )
        return vapors, others

    def _stability(self) -> Iterator[Finding]:
        limits, T_r = self.limits, self.equation.T_r
        inside = np.linspace(limits.T_min, limits.T_max, 120)
        near = self.surface.critical.T * (1 + np.outer([-1, 1], np.geomspace(1e-4, 0.1, 20)).ravel())
        inside = np.sort(np.append(inside, near[(near > limits.T_min) & (near < limits.T_max)]))
        beyond = np.append(inside, np.geomspace(limits.T_max, max(5 * T_r, 2 * limits.T_max), 60))
        regions = [("in range", inside, np.minimum(self.surface.p_ceiling(inside), limits.p_max), FAIL)]
        if not self.model.vapor_of:
            p_far = max(2 * limits.p_max, 27 * self.equation.rho_r * self.equation.R * T_r)  # about 100 pc
            regions.append(("extrapolated", beyond, np.minimum(self.surface.p_ceiling(beyond), p_far), WARNING))
        for region, T, p_top, verdict in regions:
            sides = self._isotherms(T, 1.5 * self.equation.rho_r if self.model.vapor_of else 12 * self.equation.rho_r)
            # An isotherm is followed until it first passes the highest pressure, or turns over.
            reached = [
                (np.cumsum(~(at.p <= p_top[:, None]), axis=1) == 0) & (np.cumsum(at.stiffness < -FLAT, axis=1) <= 1)
                for at in sides
            ]
            at = Variables(
                *(
                    np.concatenate([a[keep] for a, keep in zip(column, reached, strict=True)])
                    for column in zip(*sides, strict=True)
                )
            )
            span = f"up to {self.show('T', T.max())} and {self.show('p', p_top.max())}"
            tests = {
                "dp/drho > 0": ("(dp/drho)/RT", at.stiffness + FLAT),
                "cv > 0": ("cv/R", at.cv / self.equation.R),
                "isotherms apart": ("(dp/dT)/(R rho)", at.thermal),
            }
            for check, (name, values) in tests.items():
                if not values.size:
                    continue
                k, bad = int(values.argmin()), values <= 0
                numbers = values[k], at.T[k], at.rho[k]
                if not bad.any():
                    yield Finding(
                        f"{check}, {region}", PASS, f"holds {span}; the least {name} is {values[k]:.3g}", *numbers
                    )
                    continue
                text = f"{name} = {values[k]:.3g} at {self._place(at.T[k], at.rho[k])}, {self.show('p', at.p[k])}"
                # Water's isotherms really cross: it has a density maximum, close to its triple point.
                anomaly = check == "isotherms apart" and at.T[bad].max() < 1.06 * limits.T_min and bad[reached[0].sum()]
                if check == "isotherms apart":
                    text = f"isotherms cross (a density maximum): {text}" if anomaly else f"isotherms cross: {text}"
                # A melting line that runs back shows a liquid denser than its solid, of which that is expected.
                own = (PASS if limits.T_coldest < limits.T_min else WARNING) if anomaly else verdict
                yield Finding(f"{check}, {region}", own, text, *numbers)

    def _saturation(self) -> Iterator[Finding]:
        limits, show = self.limits, self.show
        T = np.linspace(limits.T_min, self.surface.critical.T, 400)
        p = self.surface.saturated(T, "p").thin
        if not (rising := np.diff(p) > 0).all():
            worst = T[:-1][~rising].max()
            yield Finding(
                "saturation curve", FAIL, f"it is lost, or its pressure does not rise, at {show('T', worst)}", T=worst
            )
            return
        yield Finding(
            "saturation curve", PASS, f"it rises from {show('p', p[0])} at {show('T', T[0])} to the critical point"
        )
        if printed := self.model.stated.p_triple:
            at = self.model.stated.T_triple or limits.T_min
            off = 100 * (self.surface.saturated(np.array([float(at)]), "p").thin[0] / printed - 1)
            yield Finding(
                "stated triple p",
                graded(abs(off), 0.5, 10),
                f"the equation's differs by {off:.2g} % from the stated {show('p', printed)}",
                off,
                at,
            )

    def _melting(self) -> Iterator[Finding]:
        """Each part starts where the one before ends, and the first at the triple point."""
        if not (line := self.limits.melting):
            return
        show, first = self.show, line.parts[0]
        if T_triple := self.model.stated.T_triple:
            p_triple = self.surface.saturated(np.array([T_triple]), "p").thin[0]
            at, above = first.pressure(np.array([T_triple, T_triple * 1.001]))
            off = 0.1 * (p_triple - at) / (above - at) if above != at else np.inf  # in percent of T, along its slope
            off = max(abs(off), 100 * (first.T_min / T_triple - 1))
            text = (
                f"it gives {show('p', at)} at {show('T', T_triple)}, where the vapour pressure is {show('p', p_triple)}"
            )
            # Measured lines and equations of state differ by a few tenths of a percent in their triple points.
            yield Finding("melting line, start", graded(off, 0.5, 2), text, off, T_triple)
        for before, after in pairwise(line.parts):
            end, start = before.pressure(np.array([before.T_max]))[0], after.pressure(np.array([after.T_min]))[0]
            off = 100 * max(abs(start / end - 1), abs(after.T_min / before.T_max - 1))
            text = (
                f"from {show('p', end)} at {show('T', before.T_max)} to {show('p', start)} at {show('T', after.T_min)}"
            )
            yield Finding("melting line, joint", graded(off, 0.5, 2), text, off, after.T_min)

    def _ancillaries(self) -> Iterator[Finding]:
        for name in self.model.ancillaries:
            T, size = ancillary_misses(self.model, name)
            k, average = size.argmax(), size.mean()
            text = f"AAD {average:.2g} % from the Maxwell solution; at most {size[k]:.2g} %, at {self.show('T', T[k])}"
            text = text if average < np.inf else f"it has no value to compare at {self.show('T', T[k])}"
            yield Finding(f"ancillary {name}", graded(average, POOR_ANCILLARY, BROKEN_ANCILLARY), text, average, T[k])

    def _reference(self) -> Iterator[Finding]:
        """A missed zero shifts h and s alike everywhere, which changes no difference: a warning."""
        if (name := self.model.fluid.reference) not in REFERENCES:
            return
        where, at, h, s = REFERENCES[name]
        T = at if where == "T" else np.nan

        def gives(model: Model) -> tuple[float, str]:
            dh, ds = np.array(interface.reference_offsets(model.fluid, name)) / self.equation.M
            return -dh / 1e3, f"{(h - dh) / 1e3:.3f} kJ/kg and {(s - ds) / 1e3:.5f} kJ/(kg K)"

        target = f"the {name} state ({h / 1e3:g} kJ/kg and {s / 1e3:g} kJ/(kg K))"
        try:
            off, found = gives(self.model)
        except InputError:
            mended = (
                f"; with its corrections it gives {gives(self.corrected)[1]}"
                if self.corrected and self.corrected.surface.has_boundary
                else ""
            )
            yield Finding(
                "reference state", FAIL, f"{target} is missed: the equation has no saturated liquid there{mended}", T=T
            )
            return
        met = self.model.reference_met() == name
        yield Finding(
            "reference state",
            PASS if met else WARNING,
            f"{target} is {'met' if met else 'missed'}: it gives {found}",
            off,
            T,
        )
