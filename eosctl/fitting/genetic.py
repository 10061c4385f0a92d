"""A genetic search for the subset of a bank's terms whose linear regression fits best."""

from __future__ import annotations

import numpy as np

from eosctl.arrays import Array, Index
from eosctl.fitting.shape import cost

_POPULATION, _ELITE = 120, 6
RIDGE = 0.3  # a coefficient of 1 costs as much as a tenth of one point's scatter: terms that merely cancel lose


class Fitness:
    """The sum of squares for any subset, from the normal equations of the whole bank.

    To it is added a penalty wherever the rows `bounded` fall below `bounds`.
    """

    def __init__(self, design: Array, wanted: Array, bounded: Array, bounds: Array) -> None:
        self._norms = np.sqrt((design**2).sum(axis=0) + RIDGE**2)
        scaled = design / self._norms
        self._gram = scaled.T @ scaled + np.diag((RIDGE / self._norms) ** 2 + 1e-13)
        self._moments, self._total = scaled.T @ wanted, wanted @ wanted
        self._bounded, self._bounds = (bounded / self._norms).T.copy(), bounds

    def solve(self, subsets: Index) -> tuple[Array, Array]:
        """For each row of `subsets`: its sum of squares, and its coefficients."""
        moments = self._moments[subsets]
        n = np.linalg.solve(self._gram[subsets[:, :, None], subsets[:, None, :]], moments[..., None])[..., 0]
        shortfalls = self._bounds - np.matmul(n[:, None], self._bounded[subsets])[:, 0]
        squares = self._total - (n * moments).sum(axis=1) + cost(shortfalls).sum(axis=1)
        # The first term must be repulsive: it rules at high density.
        return squares * np.where(n[:, 0] > 0, 1, 3), n / self._norms[subsets]

    def improved(self, subset: Index) -> Index:
        """Exchange each term in turn for the best in the bank."""
        for place in range(1, subset.size):
            rest = np.delete(subset, place)
            across = self._gram[rest]
            projection = np.linalg.solve(across[:, rest], across)
            novelty = np.diag(self._gram) - (across * projection).sum(axis=0)
            gain = (self._moments - self._moments[rest] @ projection) ** 2 / np.maximum(novelty, 1e-13)
            gain[rest] = -1
            trials = np.array([subset, *(np.insert(rest, place, term) for term in np.argsort(gain)[-3:])])
            subset = trials[self.solve(trials)[0].argmin()]
        return np.sort(subset)


def random_population(bank_size: int, terms: int, rng: np.random.Generator) -> Index:
    return np.array(
        [np.sort([0, *rng.choice(np.arange(1, bank_size), terms - 1, replace=False)]) for _ in range(_POPULATION)]
    )


def evolve(fitness: Fitness, population: Index, bank_size: int, generations: int, rng: np.random.Generator) -> Index:
    """The next generations, each of distinct subsets and sorted with the fittest first. Term 0 is in all of them."""
    terms = population.shape[1]
    for _ in range(generations):
        ranked = population[np.argsort(fitness.solve(population)[0], kind="stable")]
        children = []
        for mother, father in rng.integers(len(ranked), size=(_POPULATION, 2, 2)).min(axis=2):  # tournaments of two
            child = rng.permutation(np.union1d(ranked[mother], ranked[father])[1:])[: terms - 1]
            for place in rng.integers(terms - 1, size=rng.integers(4)):
                # Neighbours in the bank differ a little in t.
                new = child[place] + rng.choice([-2, -1, 1, 2]) if rng.random() < 0.5 else rng.integers(1, bank_size)
                if 0 < new < bank_size and new not in child:
                    child[place] = new
            children.append(np.sort(np.append(0, child)))
        children[:_ELITE] = map(fitness.improved, children[:_ELITE])
        population = np.unique(np.vstack([ranked, *children]), axis=0)
        population = population[np.argsort(fitness.solve(population)[0], kind="stable")[:_POPULATION]]
    return population
