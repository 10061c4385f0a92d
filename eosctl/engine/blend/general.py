"""The general route: the flashes of any mixture, at one composition or at one for each point, without an envelope."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from eosctl.arrays import Array, Codes, Index, Mask
from eosctl.engine import status
from eosctl.engine.blend.branches import HOT, branch_density, likelier_density
from eosctl.engine.blend.equilibrium import Measure
from eosctl.engine.blend.line_flash import Lines, Solutions, never
from eosctl.engine.blend.tp_flash import PhaseFinder
from eosctl.engine.boundary import MARGIN
from eosctl.engine.equations.mixture import Mixture
from eosctl.engine.request import FlashOptions, InputPair
from eosctl.engine.surface import SATURATION_BAND, Surface
from eosctl.engine.variables import Variables, homogeneous

# The second property of these changes one way along the line, or is a quality; that of the others may turn.
MONOTONIC = (("T", "p"), ("T", "rho"), ("T", "q"), ("p", "q"), ("p", "h"), ("p", "s"), ("p", "u"))
PAIRS = (*MONOTONIC, ("T", "h"), ("T", "s"), ("T", "u"), ("p", "rho"))
_CLOSE_BOILING = 1.75  # the ratio of the components' critical temperatures; beyond it, lines may turn back anywhere
_FAR_FROM_CRITICAL = 1.5  # a spread beyond which a close-boiling mixture has each quality once
_THIN = 0.2  # in rho_r R T_r: some 70 % of the pseudocritical pressure, below which an isobar has one dew point
_SCANNED = 250  # points at a time, each of which takes some fifty flashes
_HIGHEST = 7e7  # Pa, the end of GERG-2008. Far above it the equations split again, where real mixtures are solid.
_LEAST_P = 1e-40
_MEASURED = {"T": 0.02, "p": 0.002}  # on an isotherm and an isobar: a point that misses (relative) by less is the one

Flashed = tuple[Variables, Codes]


def is_close_boiling(mixture: Mixture, z: Array) -> Mask:
    present, T_c = z > 1e-20, mixture.T_r[:, None]
    return np.asarray(
        np.where(present, T_c, 0).max(axis=0) < _CLOSE_BOILING * np.where(present, T_c, np.inf).min(axis=0)
    )


class GeneralRoute:
    """`is_stable` tells the T and p at which one phase needs no test."""

    def __init__(
        self, surface: Surface, finder: PhaseFinder, is_stable: Callable[[Array, Array], Mask] | None = None
    ) -> None:
        self._surface, self._finder, self._equation = surface, finder, finder.equation
        self._is_stable = is_stable or never

    def take(self, i: Index | slice) -> GeneralRoute:
        return GeneralRoute(self._surface.take(i), self._finder.take(i), self._is_stable)

    def flash(self, pair: InputPair, x: Array, y: Array, options: FlashOptions) -> Flashed:
        liquid = {"liquid": True, "vapor": False}.get(options.phase or "")
        if pair[1] == "q" or pair not in MONOTONIC:
            name = "q_molar" if options.molar else pair[1]
            states, codes = self._chosen(pair[0], x, name, y, options)
        elif (options.solution or 1) > 1:
            return Variables.unknown(x.size), np.full(x.size, status.NO_SOLUTION, np.int8)
        elif liquid is not None:
            states, codes = self._on_branch(pair, x, y, liquid)
        elif pair == ("T", "p"):
            states, codes = self._at_pressure(x, y)
        elif pair == ("T", "rho"):
            states, codes = self._at_density(x, y)
        else:
            _, splits, codes = self._on_isobar(x, pair[1], y)
            states = self._finder.states(splits)
        if options.phase == "two-phase":
            codes[np.isnan(states.q) & (codes == status.OK)] = status.NO_SOLUTION
        T, p = (dict(zip(pair, (x, y), strict=True)).get(name, states.value(name)) for name in "Tp")
        outside = self._surface.range_status(T, p)
        # Without extrapolation, being out of range is the first thing to say of a state that was not found, too.
        told = (codes == status.OK) | ((codes == status.NO_SOLUTION) & (not options.extrapolate))
        return states, np.where(told & (outside > 0), outside, codes)

    def _one_phase(self, T: Array, rho: Array) -> Flashed:
        states = homogeneous(self._equation, T.copy(), rho)
        return states, np.where((states.stiffness > 0) & (states.cv > 0), status.OK, status.NO_SOLUTION).astype(np.int8)

    def _at_pressure(self, T: Array, p: Array) -> Flashed:
        rho, margin = likelier_density(self._equation, T, p)
        states, codes = self._one_phase(T, rho)
        if (i := ((p > 0) & ~self._is_stable(T, p)).nonzero()[0]).size:
            splits, found, distance = self._finder.take(i).flash(T[i], p[i], rho[i])
            k = np.isfinite(splits[1]).nonzero()[0]
            states.put(i[k], self._finder.take(i[k]).states(splits[:, k]))
            codes[i] = np.where(np.isfinite(splits[1]), found, np.maximum(codes[i], found))
            codes[i[(margin[i] < SATURATION_BAND) & (distance > -SATURATION_BAND)]] = status.SATURATION_LINE
        return states, codes

    def _split_at_density(self, T: Array, rho: Array) -> Solutions:
        lines = Lines(self._finder, "T", T, "rho", rho)
        start = np.minimum(lines.wilson_place(np.full(T.size, 0.5)), np.log(rho * self._equation.R * T))
        low, high = np.log([[_LEAST_P], [self._surface.p_top(True)]]) + 0 * T
        return lines.bracketed(start.clip(low, high), low, high, np.ones(T.size))

    def _at_density(self, T: Array, rho: Array) -> Flashed:
        states, codes = self._one_phase(T, rho.copy())
        if (i := ((rho > 0) & ~(self._is_stable(T, states.p) & (codes == status.OK))).nonzero()[0]).size:
            finder = self._finder.take(i)
            i = i[Lines(finder, "T", T[i], "rho", rho[i]).verdicts(finder.single(T[i], rho[i])) != status.OK]
        if i.size:
            _, splits, codes[i] = self.take(i)._split_at_density(T[i], rho[i])
            states.put(i, self._finder.take(i).states(splits))
        return states, codes

    def _on_isobar(self, p: Array, name: str, value: Array) -> Solutions:
        limits, lines = self._surface.limits, Lines(self._finder, "p", p, name, value, self._is_stable)
        low, high = np.log([[0.5 * limits.T_min], [10 * limits.T_max]]) + 0 * p
        start = np.maximum(lines.wilson_place(np.ones(p.size)) + 0.05, low + 0.7)
        return lines.bracketed(start.clip(low, high), low, high, np.ones(p.size))

    def _on_branch(self, pair: InputPair, x: Array, y: Array, liquid: bool) -> Flashed:
        """With no test of stability. On an isobar it is looked for from the stable state's temperature."""
        if pair == ("T", "p"):
            return self._one_phase(x, branch_density(self._equation, x, y, liquid))
        T, rho = x, y.copy()
        if pair[0] == "p":
            stable = self._finder.states(self._on_isobar(x, pair[1], y).splits)
            lines = Lines(self._finder, "p", x, pair[1], y)
            found = lines.one_phase(self._finder.single(stable.T, branch_density(self._equation, stable.T, x, liquid)))
            T, rho = self._finder.states(found)[:2]
        states, codes = self._one_phase(T, rho)
        own = branch_density(self._equation, T, states.p, liquid)
        codes[~(np.abs(own - rho) <= 1e-6 * rho)] = status.NO_SOLUTION
        return states, codes

    def _span(self, lines: Lines, line: str, level: Array, highest: float, extrapolate: bool) -> tuple[Array, Array]:
        """The stretch of each line to scan. An isotherm's starts in the gas, well below Wilson's dew point."""
        surface, size = self._surface, level.size
        if line == "p":
            low, high = surface.limits.T_min * (0.7 if extrapolate else 1 - MARGIN), surface.limits.T_max * (1 + MARGIN)
            return np.full(size, np.log(low)), np.full(size, np.log(high))
        thin = np.minimum(lines.wilson_place(np.ones(size)), np.log(1e5)) - 5
        return thin, np.full(size, np.log(min(surface.p_top(False), highest)))

    def _is_only_one(self, line: str, splits: Array) -> Mask:
        """Whether a quality occurs once on its line. It turns back near a critical point, or as a gas dissolves."""
        finder, equation, T = self._finder, self._equation, np.exp(splits[0])
        gases = (finder.z * (T > finder.mixture.T_r[:, None])).sum(axis=0)
        far = finder.equilibrium.spread(splits) > _FAR_FROM_CRITICAL
        once = is_close_boiling(finder.mixture, finder.z) | (gases < 1e-20)
        if line == "p":
            thin = finder.states(splits).p < _THIN * equation.rho_r * equation.R * equation.T_r
            once |= thin & (splits[1] >= (1 + gases) / 2)
        return np.asarray(far & once)

    def every(self, line: str, level: Array, name: str, value: Array, extrapolate: bool) -> tuple[Solutions, Mask]:
        """All solutions, and whether each line has two phases anywhere."""
        lines, size = Lines(self._finder, line, level, name, value, self._is_stable), level.size
        parts, wet, todo = [], np.ones(size, bool), np.ones(size, bool)
        if name.startswith("q"):
            splits = lines.from_wilson()
            i = self._is_only_one(line, splits).nonzero()[0]
            parts, todo[i] = [Solutions(i, splits[:, i], np.zeros(i.size, np.int8))], False
        low, high = self._span(lines, line, level, _HIGHEST if name.startswith("q") else np.inf, extrapolate)
        rest = todo.nonzero()[0]
        for i in (rest[start : start + _SCANNED] for start in range(0, rest.size, _SCANNED)):
            found, wet[i] = lines.take(i).every(low[i], high[i])
            parts.append(found._replace(i=i[found.i]))
        return Solutions(*(np.concatenate(field, axis=-1) for field in zip(*parts, strict=True))), wet

    def _remembered(
        self, line: str, level: Array, name: str, value: Array, extrapolate: bool
    ) -> tuple[Solutions, Mask]:
        """A refusal is explained by asking for its one point again, and for each of its solutions."""
        if level.size != 1:
            return self.every(line, level, name, value, extrapolate)
        key, last = (line, level.item(), name, value.item(), extrapolate), self._surface.tables.get("last scan")
        if not last or last[0] != key:
            last = self._surface.tables["last scan"] = key, self.every(line, level, name, value, extrapolate)
        return last[1]

    def _chosen(self, line: str, level: Array, name: str, value: Array, options: FlashOptions) -> Flashed:
        """Those in range come first, and several need `solution`: by rising density on an isotherm, or rising T."""
        (i, splits, verdicts), wet = self._remembered(line, level, name, value, options.extrapolate and line == "p")
        found, size = self._finder.take(i).states(splits), level.size
        states, codes = Variables.unknown(size), np.full(size, status.NO_SOLUTION, np.int8)
        codes[i[verdicts == status.SECOND_PHASE]] = status.SECOND_PHASE
        if name.startswith("q"):
            T_r, rho_r, R = self._equation.T_r, self._equation.rho_r, self._equation.R
            above = level > (T_r * HOT if line == "T" else 0.1 * rho_r * R * T_r)
            codes = np.where(wet, codes, np.where(above, status.ABOVE_CRITICAL, status.OUT_OF_RANGE)).astype(np.int8)
            codes[(codes == status.OUT_OF_RANGE) & options.extrapolate] = status.NO_SOLUTION
        valid = verdicts != status.SECOND_PHASE
        if options.phase:
            is_liquid = np.where(np.isnan(found.q), found.rho > self._finder.take(i).equation.rho_r, found.q == 0)
            one_phase = ~(found.q * (1 - found.q) > 0)
            valid &= (
                found.q >= 0 if options.phase == "two-phase" else one_phase & (is_liquid == (options.phase == "liquid"))
            )
        inside = valid & (self._surface.take(i).range_status(found.T, found.p) == status.OK)
        k = (inside | (valid & ~np.isin(i, i[inside]))).nonzero()[0]
        key = found.rho if line == "T" else found.T
        k = k[np.lexsort((key[k], i[k]))]
        k = np.delete(k, 1 + ((np.diff(i[k]) == 0) & (np.abs(np.diff(np.log(key[k]))) < 1e-9)).nonzero()[0])
        points, first, count = np.unique(i[k], return_index=True, return_counts=True)
        k = k[first + np.minimum(options.solution or 1, count) - 1]
        states.put(points, found.take(k))
        codes[points] = verdicts[k]
        codes[points[count < (options.solution or 1)]] = status.NO_SOLUTION
        codes[points[(count > 1) & (not options.solution)]] = status.AMBIGUOUS
        return states, codes

    def saturated(self, line: str, level: Array, q: int) -> Variables:
        """The bubble (0) or dew (1) point of each line. Of two, the one that is further from the critical point."""
        value = np.full(level.size, float(q))
        splits = Lines(self._finder, line, level, "q_molar", value).from_wilson()
        if (rest := np.isnan(splits[0]).nonzero()[0]).size:
            (i, found, _), _ = self.take(rest).every(line, level[rest], "q_molar", value[rest], False)
            rho = self._finder.take(rest[i]).states(found).rho
            k = np.argsort(np.where(np.isnan(rho), -np.inf, 1 / rho if q else rho))  # the last one stays
            splits[:, rest[i[k]]] = found[:, k]
        return self._finder.states(splits)

    def nearest_edge(
        self, line: str, level: Array, q: int, miss_of: Callable[[Index, Array], Array], near: Array
    ) -> tuple[Array, Mask]:
        """Each line's bubble or dew point that least misses a measured value, as splits; and which are unstable.

        `near` is the measured p or T, or NaN. A measured equilibrium is compared with the model's, even if the model
        would form a further phase there.
        """
        value, place = np.full(level.size, float(q)), np.log(near)
        lines = Lines(self._finder, line, level, "q_molar", value)
        splits, misses = lines.from_place(lines.wilson_place(value)), np.full(level.size, np.inf)

        def take_nearer(i: Index, found: Array) -> None:
            miss = np.where(found[1] == q, np.nan_to_num(miss_of(i, found)), np.inf)
            k = np.argsort(-miss)  # of one point's several, the last stays
            k = k[miss[k] < misses[i[k]]]
            splits[:, i[k]], misses[i[k]] = found[:, k], miss[k]

        take_nearer(np.arange(level.size), splits.copy())
        splits[:, np.isinf(misses)] = np.nan
        if (i := ((misses > _MEASURED[line]) & (near > 0)).nonzero()[0]).size:
            take_nearer(i, lines.take(i).from_place(place[i]))
        twice = (misses > _MEASURED[line]) & ~self._is_only_one(line, splits) & bool(q or line == "p")
        if (i := ((np.isinf(misses) | twice) & (level > 0)).nonzero()[0]).size:
            found = self.take(i).every(line, level[i], "q_molar", value[i], True)[0]
            take_nearer(i[found.i], found.splits)
        return splits, np.isfinite(misses) & (lines.verdicts(splits) != status.OK)

    def splits(self, at: Variables) -> Array:
        """Of saturated and two-phase states."""
        finder, splits = self._finder, self._finder.single(at.T, at.rho) * np.nan
        if (i := (at.q * (1 - at.q) > 0).nonzero()[0]).size:
            splits[:, i] = self.take(i)._split_at_density(at.T[i], at.rho[i]).splits
        if (i := np.isnan(splits[1]).nonzero()[0]).size:
            finder, T, bulk = finder.take(i), at.T[i], finder.take(i).z * at.rho[i]
            start = finder.paired(T, 0 * T, bulk, finder.trial(finder.single(T, at.rho[i]), at.p[i]).c)
            splits[:, i] = finder.solved(start, Measure("T", np.log(T)), Measure("q", at.q[i]))
        return splits
