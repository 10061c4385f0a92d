"""Find outliers and offset data sets, in a problem that is linear or has been linearised.

Each point is judged by how far the others would put it, so that one at the edge of the data cannot hide by bending the
equation toward itself.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from eosctl.arrays import Array, Mask
from eosctl.fitting.scatter import FEW, OUTLYING, robust_scatter
from eosctl.fitting.weights import Weighted
from eosctl.measurements.data_sets import DataSet
from eosctl.measurements.points import Points

_WARY = 2.0  # in the first passes, while outliers may still mask each other
_PASSES = 8  # of each kind
_SIGNIFICANT = 5.0  # standard errors of an offset
_BEYOND_SCATTER = 2.0  # a smaller offset is within what a set's own uncertainty allows
_ALIKE = 1 / 3  # of a point's deviation; scatter seldom gives the neighbour of an outlier as much
_OVERLAP = 0.25  # the share of a set that must lie within another for the two to be compared
_NEAR = 0.05  # in mole fraction: over this, the error of a model of a pair hardly changes
_OUTVOTED = 1.5  # how much more weight the sets that contradict one must have


class Doubt(NamedTuple):
    """A set that disagrees with another, which does not outvote it."""

    which: int
    offset: float
    rival: int


class Discounts(NamedTuple):
    weights: Array  # for each point: 1, or less for an outlier
    offsets: Array  # for each set: the share by which its values are too high, or zero
    errors: Array  # of those
    shifts: Array  # for each point: what its set's offset adds to its residual
    scatter: Array  # for each point: that of its set
    doubts: tuple[Doubt, ...] = ()
    robust: bool = True

    def residuals(self, raw: Array) -> Array:
        weighted: Array = np.sqrt(self.weights) * (raw - self.shifts)
        return weighted

    def loss(self, raw: Array) -> float:
        """The sum of squares, in which no outlier counts for more than twice one at the limit. Any equation has one."""
        squares, limit = np.nan_to_num(raw - self.shifts, nan=1e6) ** 2, (OUTLYING * self.scatter) ** 2
        beyond = (squares > limit) & self.robust
        return float(np.where(beyond, limit * (2 - limit / np.maximum(squares, limit)), squares).sum())

    def finds_the_same(self, other: Discounts) -> bool:
        outliers, offsets = (
            (self.weights < 1) == (other.weights < 1),
            np.abs(self.offsets - other.offsets) <= self.errors,
        )
        return bool(outliers.all() and offsets.all())


class _Linear(NamedTuple):
    """Least squares in an orthonormal basis. Only the rows of the points are ever reweighted."""

    columns: Array
    values: Array
    gram: Array  # of the other rows
    moments: Array

    @staticmethod
    def of(slopes: Array, residuals: Array, count: int) -> _Linear:
        basis, sizes, _ = np.linalg.svd(slopes / (np.linalg.norm(slopes, axis=0) + 1e-300), full_matrices=False)
        basis = basis[:, sizes > 1e-12]
        others = basis[count:]
        return _Linear(basis[:count], residuals[:count], others.T @ others, others.T @ residuals[count:])

    def plus(self, column: Array) -> _Linear:
        return _Linear(
            np.column_stack([self.columns, column]), self.values, np.pad(self.gram, (0, 1)), np.append(self.moments, 0)
        )

    def solve(self, weights: Array) -> tuple[Array, Array]:
        """The unknowns, and their covariance."""
        weighted = self.columns.T * weights
        gram = weighted @ self.columns + self.gram
        covariance = np.linalg.inv(gram + 1e-12 * np.diag(np.diag(gram) + 1e-12)).astype(float)
        return covariance @ (weighted @ self.values + self.moments), covariance

    def surprises(self, weights: Array) -> Array:
        """Each point's difference from what the others predict, over the spread that it has if the scatter is 1."""
        unknowns, covariance = self.solve(weights)
        variance = ((self.columns @ covariance) * self.columns).sum(axis=1)
        free = np.maximum(1 - weights * variance, 1e-9)  # one less the leverage
        result: Array = (self.values - self.columns @ unknowns) / np.sqrt(free * (free + variance))
        return result


def _share_within(one: Points, other: Points) -> float:
    """Of the points of one, in the other's range of temperatures, values and compositions."""
    spans = [(one.values, other.values), *((one.given[key], other.given[key]) for key in list(one.given)[:1])]
    within = [(own >= wide.min()) & (own <= wide.max()) for own, wide in spans]
    if one.z is not None and other.z is not None:
        within.append((one.z[0] >= other.z[0].min() - _NEAR) & (one.z[0] <= other.z[0].max() + _NEAR))
    return float(np.all(within, axis=0).mean())


def _measure_the_same(one: DataSet, other: DataSet) -> bool:
    if one is other or one.property.removesuffix("_liq") != other.property.removesuffix("_liq"):
        return False
    if one.points.is_fraction or next(iter(one.points.given)) not in other.points.given:
        return False
    return max(_share_within(one.points, other.points), _share_within(other.points, one.points)) > _OVERLAP


class Screen:
    """`by_offset` is how each residual grows with its set's offset. Without `robust` it finds nothing."""

    def __init__(self, sets: Sequence[Weighted], by_offset: Array, robust: bool) -> None:
        self._by_offset, self._robust = by_offset, robust
        self._set = np.repeat(np.arange(len(sets)), [item.sigma.size for item in sets])
        self._of_mixture = sets[0].data.points.z is not None
        self._least = np.concatenate([item.least_scatter for item in sets])
        self._members = self._set == np.arange(len(sets))[:, None]
        self._peers = np.array([[_measure_the_same(one.data, other.data) for other in sets] for one in sets])
        self._votes = np.array([np.sum(item.sigma**-2.0) for item in sets])

    def _scatter(self, surprises: Array) -> Array:
        own = [robust_scatter(surprises[each] if each.sum() >= FEW else surprises) for each in self._members]
        scatter: Array = np.maximum(np.array(own)[self._set], self._least)
        return scatter

    def _in_runs(self, surprises: Array) -> Mask:
        """The points of a mixture whose neighbour in the file deviates alike. A pair's few numbers leave such runs."""
        same_set, shares = self._of_mixture & (np.diff(self._set) == 0), surprises[1:] / surprises[:-1]
        like_next, like_last = same_set & (shares > _ALIKE), same_set & (1 / shares > _ALIKE)
        return np.asarray(np.append(like_next, False) | np.append(False, like_last))

    def _reweighted(self, problem: _Linear) -> tuple[Array, Array]:
        """The weights, and the scatter."""
        weights = np.ones(self._set.size)
        for limit in [_WARY] * _PASSES + [OUTLYING] * _PASSES:
            scatter = self._scatter(surprises := np.abs(signed := problem.surprises(weights)))
            surprises[self._in_runs(signed)] = 0.0
            weights = (limit * scatter / np.maximum(surprises, limit * scatter)) ** 4
        return weights, scatter

    def _with_offset(self, problem: _Linear, k: int) -> _Linear:
        return problem.plus(self._by_offset * self._members[k])

    def _most_offset(self, problem: _Linear, weights: Array, among: Mask) -> int:
        """Where laboratories disagree, an offset of either mends about as much, and the lighter is the suspect."""
        gains = np.full(among.size, -1.0)
        for k in among.nonzero()[0].tolist():
            unknowns, covariance = self._with_offset(problem, k).solve(weights)
            gains[k] = abs(unknowns[-1] ** 2 / covariance[-1, -1])
        best = int(gains.argmax())
        alike = (self._peers[best] & (gains > 0.6 * gains[best])).nonzero()[0].tolist()
        return min([best, *alike], key=lambda k: self._votes[k])

    def _offset(self, problem: _Linear, weights: Array, scatter: Array, place: int, k: int) -> tuple[float, float]:
        """And its standard error."""
        unknowns, covariance = problem.solve(weights)
        return unknowns[place], np.sqrt(covariance[place, place]) * scatter[self._members[k]].mean()

    def _shows_offset(self, problem: _Linear, weights: Array, scatter: Array, k: int, sign: float) -> bool:
        """Whether the last unknown is plainly not zero."""
        (offset, error), own = self._offset(problem, weights, scatter, -1, k), self._members[k]
        shift = np.median(np.abs(offset * self._by_offset[own]) / scatter[own])
        return bool(shift > _BEYOND_SCATTER and sign * offset > _SIGNIFICANT * error)

    def __call__(self, slopes: Array, residuals: Array) -> Discounts:
        """The rows start with the points'."""
        size, (offsets, errors) = self._set.size, np.zeros((2, self._votes.size))
        if not self._robust or size < FEW:
            return Discounts(np.ones(size), offsets, errors, np.zeros(size), self._least, (), False)
        # Where no other set measures the same, an offset cannot be told from a fault of the equation.
        suspects = (self._members.sum(axis=1) >= FEW) & self._peers.any(axis=1)
        weights, scatter = self._reweighted(problem := _Linear.of(slopes, residuals, size))
        among, found, doubts = suspects.copy(), list[int](), list[Doubt]()
        while among.any():
            among[k := self._most_offset(problem, weights, among)] = False
            trial, own = self._with_offset(problem, k), self._members[k]
            reweighted = self._reweighted(trial)
            against = self._votes * self._peers[k]
            against[found] = 0.0
            # Where other properties pull the model away, a set's peers are off too. Only the difference is its own.
            beside = self._with_offset(problem.plus(self._by_offset * (own | (against > 0)[self._set])), k)
            offset = self._offset(trial, *reweighted, -1, k)[0]
            if not all(self._shows_offset(each, *reweighted, k, np.sign(offset)) for each in (trial, beside)):
                continue
            if against.sum() > _OUTVOTED * self._votes[k]:
                found.append(k)
                suspects[k] = False
                problem, (weights, scatter), among, doubts = trial, reweighted, suspects.copy(), []
            elif against.any() and all(doubt.rival != k for doubt in doubts):
                doubts.append(Doubt(k, offset, int(against.argmax())))
        for place, k in enumerate(found, -len(found)):
            offsets[k], errors[k] = self._offset(problem, weights, scatter, place, k)
        return Discounts(weights, offsets, errors, offsets[self._set] * self._by_offset, scatter, tuple(doubts))
