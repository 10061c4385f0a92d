"""Phase equilibrium of a blend on teqp, by which eosctl's answers and refusals are judged.

Only the model's parameters come from eosctl: the components' through its CoolProp export, and the pairs' from the
library. The tangent-plane search and the flash are Michelsen's, by successive substitution. Energies are in RT, and P
is p / RT, with the mean of the components' gas constants.

Between their spinodals these equations have false loops, whose energies are far too low. So a phase counts only if its
isotherm rises all the way to it, from the ideal gas or from the compressed liquid.
"""

import json
from typing import NamedTuple

import numpy as np
import teqp

from eosctl.substances.formats.coolprop import write_coolprop

ONE_PHASE, LIQUID_AND_VAPOR, FURTHER_PHASE, UNDECIDED = "one phase", "liquid and vapour", "further phase", "undecided"

EQUILIBRIUM = 1e-7  # in ln f and ln v: the envelope's 1e-9 in a liquid's density, times its stiffness
_UNSTABLE = -10 * EQUILIBRIUM  # an answer's tangent plane has that error, so only a distance well beyond it tells
_FORMS = -1e-9  # the same for the planes of the judge's own flash, which are converged to:
_CONVERGED = 1e-10
_NO_GLIDE = 1e-7 + 1e-9  # how near p must be to both ends for the status saturation-line, plus the envelope's error
_STEP = 0.1  # in reduced density: less than the unstable stretch between a spinodal and a false loop
_LONGEST = 0.1  # a change of a mole fraction, after which a phase's density is still a good start
_TRACE = 1e-200  # the least mole fraction, so that its logarithm exists
_EXPORTS = {}  # blends share their components, and an export takes a third of a second


class Phase(NamedTuple):
    x: np.ndarray
    rho: float
    ln_f: np.ndarray  # of each fugacity over RT
    dense: bool  # whether it was reached from the liquid's side


def _pure(model):
    if (key := repr(model.spec)) not in _EXPORTS:
        _EXPORTS[key] = write_coolprop(model, lambda note: None)
    return json.loads(_EXPORTS[key])


def teqp_model(model):
    """The multi-fluid model of an eosctl blend."""
    pure = [_pure(each) for each in model.components]
    for k, data in enumerate(pure):
        data["INFO"] |= {"NAME": f"c{k}", "CAS": f"c{k}", "REFPROP_NAME": f"c{k}"}
    pairs, departures = [], [{"Name": "none", "aliases": [], "type": "none"}]  # teqp refuses an empty list
    for number, pair in enumerate(model.pairs):
        (i, j), values = map(model.composition.names.index, pair.names), pair.parameters
        row = {"Name1": f"c{i}", "Name2": f"c{j}", "CAS1": f"c{i}", "CAS2": f"c{j}", "F": values.F}
        row |= {"betaT": values.beta_T, "gammaT": values.gamma_T, "betaV": values.beta_v, "gammaV": values.gamma_v}
        if values.departure:
            row["function"] = f"d{number}"
            departures.append(_departure(row["function"], values.departure.families))
        pairs.append(row)
    description = {"components": pure, "root": "", "BIP": pairs, "departure": departures}
    return teqp.make_model({"kind": "multifluid", "model": description})


def _departure(name, families):
    """teqp's exponential terms have no g, so GERG's with it go as that form."""
    rows = [
        {"l": 0, "eta": 0, "beta": 0, "gamma": 0, "epsilon": 0} | dict(zip(terms, values, strict=True))
        for terms in families.values()
        for values in zip(*(column.tolist() for column in terms.values()), strict=True)
    ]
    gerg = any(row.get("g", 1) != 1 for row in rows)
    for row in rows if gerg else ():
        row |= {"beta": row.get("g", 0), "gamma": 0, "l": 0}
    plain = [row for row in rows if not (row["eta"] or row["beta"])]
    rows = plain + [row for row in rows if row not in plain]
    columns = {key: [row[key] for row in rows] for key in ("n", "t", "d", "l", "eta", "beta", "gamma", "epsilon")}
    kind = "GERG-2008" if gerg else "Gaussian+Exponential" if len(plain) < len(rows) else "Exponential"
    return {"Name": name, "aliases": [], "type": kind, "Npower": len(plain), **columns}


def _fractions(ln_amounts):
    amounts = np.maximum(np.exp(ln_amounts - ln_amounts.max()), _TRACE)
    return amounts / amounts.sum()


def _stretch(step, last, x):
    """Substitution's steps shrink by a steady ratio, near 1 beside a critical point. Their sum, in steps."""
    if last is None:
        return 1
    ratio = (x * step * last).sum() / (x * last * last).sum()
    return max(1, min(1 / max(1 - ratio, 1e-4), 0.3 / np.abs(step).max()))  # no further than 0.3 in any ln x


def _distinct(phases):
    """One of each. Phases of an equilibrium that agree to 1e-3 would be within about 1e-6 of a critical point."""
    kept = []
    for phase in phases:
        if all(abs(phase.rho / other.rho - 1) + np.abs(phase.x - other.x).max() > 1e-3 for other in kept):
            kept.append(phase)
    return kept


def _shares(z, K, beta):
    """Rachford and Rice's equations for any number of phases: the least Q = sum(beta) - z ln(beta K), for beta >= 0."""
    for _ in range(100):
        E = beta @ K
        gradient = 1 - K @ (z / E)
        free = (beta > 0) | (gradient < 0)
        if np.abs(gradient[free]).max() < 1e-13:
            break
        while True:
            root, step = K[free] * np.sqrt(z) / E, np.zeros(beta.size)
            hessian = root @ root.T  # singular with more phases than components, but for the addition
            step[free] = np.linalg.solve(hessian + 1e-14 * np.diag(hessian.diagonal() + 1), -gradient[free])
            if not (blocked := (beta == 0) & (step < 0)).any():
                break
            free &= ~blocked
        room = np.divide(beta, -step, out=np.full(beta.size, np.inf), where=step < 0)
        length = min(1.0, room.min())
        for _ in range(60):
            new = np.where(room <= length, 0.0, beta + length * step)
            if (new @ K > 0).all() and new.sum() - beta.sum() <= z @ np.log(new @ K / E) + 1e-14:  # Q does not rise
                break
            length /= 2
        else:
            return beta  # rounding hides any better one
        beta = new
    return beta


class Judge:
    """For one blend, of any number of components. Its public methods take floats in molar SI."""

    def __init__(self, model):
        self._teqp, self.z = teqp_model(model), model.composition.mol[:, 0]
        self._R = np.array([self._teqp.get_R(unit) for unit in np.eye(self.z.size)])
        self.R = self._R @ self.z

    def _isotherm(self, T, rho, x):
        """P and its slope with density."""
        _, A01, A02 = self._teqp.get_Ar02n(T, rho, x).tolist()
        return rho * (1 + A01), 1 + 2 * A01 + A02

    def _density(self, T, P, x, dense, rho=None):
        """Newton's method in short steps, from one end of the isotherm or from `rho`. None if it passes a spinodal."""
        rho_r = self._teqp.get_reducing_density(x)
        if rho is None and dense:
            starts = rho_r * np.arange(3, 6, 0.25)  # false loops end below three times the reducing density
            rho = next((start for start in starts if min(self._isotherm(T, start, x)) > 0), starts[0])
        rho = rho or min(P, 1e-4 * rho_r)
        for _ in range(100):
            reached, slope = self._isotherm(T, rho, x)
            if not slope > 0:
                return None
            step = (P - reached) / slope
            # A cold vapour's spinodal and false loop both lie within one step, so it may only double.
            rho += max(min(step, _STEP * rho_r, rho), -_STEP * rho_r, -0.9 * rho)
            if abs(step) < 1e-8 * rho:  # what is left is its square
                return rho
        return None

    def _phase(self, T, P, x, dense, near=None):
        """On the side asked for, or else on the other; None if neither reaches P. `near` is a density to start at."""
        for side, start in [(dense, near)] * bool(near) + [(dense, None), (not dense, None)]:
            if rho := self._density(T, P, x, side, start):
                # teqp's Psi has the mean of the components' gas constants in it, whose share of the gradient goes.
                R, gradient = self._R @ x, self._teqp.build_Psir_gradient_autodiff(T, rho * x)
                mu = gradient / (R * T) - self._teqp.get_Ar00(T, rho, x) * (self._R / R - 1)
                return Phase(x, rho, np.log(rho * x) + mu, side)
        return None

    def _descend(self, T, P, plane, x, dense):
        """The distance from the tangent plane, and the phase, of the minimum that lies downhill from x."""
        if not (best := self._phase(T, P, x, dense)):
            return np.inf, None
        distance, last = best.x @ (best.ln_f - plane), None
        for _ in range(300):
            step = plane + distance - best.ln_f
            if best.x @ step**2 < 1e-14 + 1e-5 * abs(distance):  # about what the step would gain
                break
            lengths = {_stretch(step, last, best.x), 1, 0.5, 0.1}
            for length in sorted(lengths, reverse=True):
                trial = self._phase(T, P, _fractions(np.log(best.x) + length * step), best.dense, best.rho)
                if trial and trial.x @ (trial.ln_f - plane) < _FORMS:  # it may have been carried onto a false loop
                    trial = self._phase(T, P, trial.x, trial.dense)
                if trial and (lower := trial.x @ (trial.ln_f - plane)) < distance:
                    break
            else:
                break
            best, distance, last = trial, lower, step if length == 1 else None
        return distance, best

    def _lowest_trial(self, T, P, plane):
        """From each nearly pure liquid, the blend as a liquid, and the ideal gas that has the plane's fugacities."""
        liquids = [*(0.999 * np.eye(self.z.size) + 0.001 * self.z), self.z]
        starts = [*((x, True) for x in liquids), (_fractions(plane), False)]
        return min((self._descend(T, P, plane, *start) for start in starts), key=lambda found: found[0])

    def _converged(self, T, P, phases, beta):
        """The equilibrium among these phases, without those that vanish. None if it is not reached."""
        last, damping = None, 1.0
        for count in range(1, 1000):
            x = np.array([phase.x for phase in phases])
            ln_K = np.log(x) - [phase.ln_f for phase in phases]
            K = np.exp(ln_K - ln_K.max(axis=0)).clip(_TRACE)
            beta = _shares(self.z, K, beta)
            step = np.log([_fractions(row) for row in np.log(K * self.z / (beta @ K))] / x)
            change = np.abs(step[beta > 0]).max()
            if last is not None and (x * step * last).sum() < -0.5 * (x * last * last).sum():
                damping = max(damping / 2, 0.05)  # it swings, as in a liquid whose components attract each other
            length = _stretch(step, last, x) if count % 5 == 0 and change > _CONVERGED and damping == 1 else damping
            length = min(length, _LONGEST / np.abs(x * np.expm1(step)).max()) if change > _LONGEST else length
            new, last = [_fractions(row) for row in np.log(x) + length * step], step
            phases = [self._phase(T, P, w, old.dense, old.rho) for w, old in zip(new, phases, strict=True)]
            if not all(phases):
                return None
            if change < _CONVERGED:
                # From the ends of their isotherms once more, to be sure that none is on a false loop.
                kept = [phase for phase, b in zip(phases, beta, strict=True) if b]
                ends = [[self._phase(T, P, phase.x, dense) for dense in (True, False)] for phase in kept]
                true = all(
                    any(b and abs(b.rho / a.rho - 1) < 1e-6 for b in own) for a, own in zip(kept, ends, strict=True)
                )
                return (kept, beta[beta > 0]) if true else None
        return None

    def _flash(self, T, P):
        """The stable phases and their shares by mole: one is added until none would form. None if that fails."""
        if not (roots := [phase for dense in (True, False) if (phase := self._phase(T, P, self.z, dense))]):
            return None
        found = [min(roots, key=lambda phase: self.z @ phase.ln_f)], np.ones(1)
        for _ in range(self.z.size + 3):
            distance, trial = self._lowest_trial(T, P, found[0][0].ln_f)
            if distance > _FORMS:
                return found
            if not (found := self._converged(T, P, [*found[0], trial], np.append(found[1], 0.0))):
                break
        return None

    def _phases_at_density(self, T, rho):
        """By bisection in ln P. Where the volume jumps, as at three phases of a binary, both sides' phases coexist."""
        ends, ln_P, stride = {}, np.log(rho) - 2, 1.0
        for _ in range(100):
            if not (found := self._flash(T, np.exp(ln_P))):
                return None
            above = rho * sum(beta / phase.rho for phase, beta in zip(*found, strict=True)) < 1
            ends[above] = ln_P, found[0]
            if len(ends) == 1:
                ln_P, stride = ln_P + (-stride if above else min(stride, 1.0)), 2 * stride
                continue
            (low, thin), (high, dense) = ends[False], ends[True]
            if self._kind(T, thin) == self._kind(T, dense) == FURTHER_PHASE:
                return dense
            # With the same phases at both ends, there is no room for another between them.
            if high - low < 1e-7 or len(_distinct(thin + dense)) == len(thin) == len(dense):
                return thin + dense
            ln_P = (low + high) / 2
        return None

    def _is_liquid(self, T, phase):
        """Clearly so: a vapour beside a critical point must not pass for a second liquid."""
        T_r, rho_r = self._teqp.get_reducing_temperature(phase.x), self._teqp.get_reducing_density(phase.x)
        return phase.rho > (1.5 if T < T_r else 2.5) * rho_r  # the second is about a liquid's at its boiling point

    def _kind(self, T, phases):
        if len(found := _distinct(phases)) == 1:
            return ONE_PHASE
        return FURTHER_PHASE if len(found) > 2 or all(self._is_liquid(T, each) for each in found) else LIQUID_AND_VAPOR

    def phases(self, T, p=None, rho=None):
        """What is stable at T and one of p and rho. FURTHER_PHASE is two liquids, or more than two phases."""
        found = self._phases_at_density(T, rho) if p is None else (self._flash(T, p / (self.R * T)) or [None])[0]
        return self._kind(T, found) if found else UNDECIDED

    def saturation_pressure(self, T, p, bubble):
        """The bubble or the dew pressure near p, for a narrow glide. NaN if there is none."""
        P, x = p / (self.R * T), self.z
        for _ in range(200):
            bulk, first = self._phase(T, P, self.z, bubble), self._phase(T, P, x, not bubble)
            if not (bulk and first) or len(_distinct([bulk, first])) == 1:
                break
            amounts = x * np.exp(bulk.ln_f - first.ln_f)
            step = np.log(amounts.sum()) / (P / first.rho - P / bulk.rho)
            P, x = P * np.exp(np.clip(step, -0.5, 0.5)), amounts / amounts.sum()
            if np.abs(bulk.ln_f - first.ln_f).max() < _CONVERGED:
                return P * self.R * T
        return np.nan

    def has_no_glide(self, T, p):
        """Whether p is both the bubble and the dew pressure."""
        return all(abs(self.saturation_pressure(T, p, bubble) / p - 1) <= _NO_GLIDE for bubble in (True, False))

    def fault(self, T, p, rho, q_molar=np.nan, x=None, y=None):
        """What is wrong with an answer, or "". One of two phases has the mole fractions x and y."""
        P = p / (self.R * T)
        if q_molar >= 0:
            phases, beta = [self._phase(T, P, x, True), self._phase(T, P, y, False)], np.array([1 - q_molar, q_molar])
        else:
            phases, beta = [self._phase(T, P, self.z, rho > self._teqp.get_reducing_density(self.z))], np.ones(1)
        if not all(phases):
            return "no phase has this pressure"
        misfits = {
            "fugacities": phases[0].ln_f - phases[-1].ln_f,
            "amounts": beta @ [phase.x for phase in phases] / self.z - 1,
            "volumes": beta @ [rho / phase.rho for phase in phases] - 1,
        }
        for name, misfit in misfits.items():
            if not (worst := np.abs(misfit).max()) < EQUILIBRIUM:
                return f"the {name} differ by {worst:.1e}"
        distance, trial = self._lowest_trial(T, P, phases[-1].ln_f)
        if distance < _UNSTABLE:
            return f"unstable: a phase of {trial.x.round(4)} at {trial.rho:.6g} mol/m3 is {-distance:.1e} RT lower"
        return ""
