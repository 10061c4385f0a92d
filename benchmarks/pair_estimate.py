"""Fit the estimate of missing pairs to the shipped ones, and judge it by leaving each of those out in turn.

    python -m benchmarks.pair_estimate [write] [weights]

Prints a Markdown table. `write` also rewrites fluids/blends/estimate/; `weights` does so with the kernel's old lengths.
"""

import sys
from pathlib import Path

import numpy as np
from scipy.optimize import minimize

import eosctl
from eosctl.engine.equations.mixture import Mixture
from eosctl.substances.blend import pairs
from eosctl.substances.blend.pair_estimate import FOLDER, TRAITS, likeness, traits
from eosctl.substances.catalog import find
from eosctl.substances.shipped import BLENDS, rows_of

X = np.array([[0.25, 0.75], [0.75, 0.25]])
NOISE = 0.037  # of a pair of equally volatile fluids, as a share of the process's own scatter; `write` prints the best
OUTLIER = 3  # standard deviations, beyond which a pair loses weight


def liquid(mixture, T):
    """The Gibbs energy over RT at no pressure, but for terms in T and x alone; and its slope against ln(1/T)."""
    rho = 3 / mixture.reducing(X)[1]
    for _ in range(12):
        at = mixture.phases(T, X * rho)
        rho = rho * (1 - np.clip(at.Z / at.stiffness, -0.1, 0.1))
    return np.where(np.abs(at.Z) < 1e-6, at.alpha + np.log(rho), np.nan), at.energy


def equivalent(equations, pair):
    """The ln gamma_T and ln beta_T that alone give two liquids the Gibbs energies that the whole pair gives them."""
    if (pair.beta_v, pair.gamma_v, pair.F) == (1, 1, 0):
        return np.log([pair.gamma_T, pair.beta_T])
    whole, plain = Mixture(equations, {(0, 1): pair}), Mixture(equations, {})
    T, T_plain = (0.75 * each.reducing(X)[0] for each in (whole, plain))
    target = liquid(whole, T)[0]
    for _ in range(4):
        value, slope = liquid(plain, T_plain)
        T_plain = T_plain * np.exp((value - target) / slope)
    T_pure = np.array([each.T_r for each in equations])
    cross = plain.reducing(X)[0] * T / T_plain - T_pure @ X**2
    # 2 x1 x2 sqrt(T1 T2) / cross = (beta x1 + x2 / beta) / gamma
    first, second = np.log(np.linalg.solve(X.T, 2 * X.prod(axis=0) * np.sqrt(T_pure.prod()) / cross))
    return np.array([-first - second, first - second]) / 2


class Process:
    """Over the fitted pairs, and each fluid with itself, whose parameters are 1."""

    def __init__(self):
        self.names = eosctl.fluids()
        self.models = [find(name) for name in self.names]
        self.traits, rows = np.array([traits(model) for model in self.models]), []
        for row in rows_of(BLENDS, "pairs.tsv"):
            pair = pairs.shipped_pair(*row[:2], as_printed=False)
            i, j = map(self.names.index, pair.names)
            values = equivalent([self.models[k].equation for k in (i, j)], pair.parameters)
            rows += [(i, j, *values)] if pair.fitted and np.isfinite(values).all() else []
        self.count = len(rows)
        i, j, *self.values = np.array(rows + [(k, k, 0, 0) for k in range(len(self.names))]).T
        self.i, self.j = i.astype(int), j.astype(int)
        # Fits scatter more as the volatilities part.
        self.noise = (1 + 4 * (self.traits[self.i, 0] - self.traits[self.j, 0]) ** 2) ** 2

    def kernel(self, lengths, sign):
        k, i, j = likeness(self.traits, self.traits, lengths), self.i, self.j
        return k[i][:, i] * k[j][:, j] + sign * k[i][:, j] * k[j][:, i]

    def solve(self, lengths, which):
        """The weights, and each pair's error when it is left out, for ln gamma_T (0) or ln beta_T (1)."""
        kernel, variance = self.kernel(lengths, 1 - 2 * which), NOISE**2 * self.noise
        for _ in range(3):
            inverse = np.linalg.inv(kernel + np.diag(variance))
            weights, precision = inverse @ self.values[which], np.diag(inverse)
            scores = np.abs(weights) / np.sqrt(precision)
            excess = (scores / (OUTLIER * 1.48 * np.median(scores[: self.count]))) ** 2 - 1
            variance = variance + np.maximum(excess, 0) / precision
        return weights, -(weights / precision)[: self.count]

    def fitted_lengths(self):
        """By the likelihood of the gammas (Rasmussen and Williams 2006, Eq. 5.9), with the noise last."""
        squares, y, i, j = (self.traits[:, None] - self.traits) ** 2, self.values[0], self.i, self.j
        first, second = np.eye(len(self.names))[i], np.eye(len(self.names))[j]

        def cost(logs):
            lengths, variance = np.exp(logs[:-1]), np.exp(2 * logs[-1]) * self.noise
            k, matrix = likeness(self.traits, self.traits, lengths), self.kernel(lengths, 1) + np.diag(variance)
            inverse = np.linalg.inv(matrix)
            weights = inverse @ y
            by_matrix = inverse - y.size * np.outer(weights, weights) / (y @ weights)
            terms = ((first, j, j, first), (second, i, i, second), (first, j, i, second), (second, i, j, first))
            by_k = sum(left.T @ (by_matrix * k[a][:, b]) @ right for left, a, b, right in terms)
            scaled = squares / lengths**2
            slopes = np.einsum("ab,abt->t", by_k * np.exp(-np.sqrt(scaled.sum(axis=2))), scaled)
            value = y.size * np.log(y @ weights) + np.linalg.slogdet(matrix)[1]
            return value / y.size, np.append(slopes, 2 * np.diag(by_matrix) @ variance) / y.size

        start = np.log([*(6 * self.traits.std(axis=0)), NOISE])
        bounds = [(each - 3, each + 3) for each in start]
        return np.exp(minimize(cost, start, jac=True, bounds=bounds, options={"maxiter": 25}).x)

    def most_alike(self, lengths):
        """The error of taking each gamma from the most similar other pair."""
        k = likeness(self.traits, self.traits, lengths)
        i, j, y = self.i[: self.count], self.j[: self.count], self.values[0][: self.count]
        alike = np.maximum(k[i][:, i] * k[j][:, j], k[i][:, j] * k[j][:, i]) - np.eye(self.count)
        return y[alike.argmax(axis=1)] - y


def write(file, rows):
    cells = ([cell if isinstance(cell, str) else f"{cell:.9g}" for cell in row] for row in rows)
    Path(FOLDER, file).write_text("".join("\t".join(row) + "\n" for row in cells), encoding="utf-8", newline="\n")


def main():
    with np.errstate(all="ignore"):
        process = Process()
    names, count, lengths = process.names, process.count, np.array(rows_of(FOLDER, "traits.tsv")[0][1:], float)
    if "write" in sys.argv:
        lengths, (noise,) = np.split(process.fitted_lengths(), [-1])
        print(f"The likeliest noise is {noise:.3f}.\n")
    (gamma, gamma_errors), (beta, beta_errors) = (process.solve(lengths, which) for which in (0, 1))
    if {"write", "weights"} & set(sys.argv):
        rows = zip(["length", *names], [lengths, *process.traits], strict=True)
        write("traits.tsv", [("fluid", *TRAITS), *((name, *values) for name, values in rows)])
        rows = ((names[i], names[j], *both) for i, j, *both in zip(process.i, process.j, gamma, beta, strict=True))
        write("weights.tsv", [("first", "second", "gamma_T", "beta_T"), *rows])
    blended = {
        part.partition(":")[0] for row in rows_of(BLENDS, "named.tsv") if row[0][0] == "R" for part in row[4].split()
    }
    chosen = np.isin(names, list(blended))
    among = (chosen[process.i] & chosen[process.j])[:count]
    print(
        f"| error in %: median, and 9 in 10 | all {count} pairs | the {among.sum()} among refrigerants |\n|---|--:|--:|"
    )
    for label, errors in {
        "gamma_T as 1": process.values[0][:count],
        "gamma_T of the most similar pair": process.most_alike(lengths),
        "gamma_T as estimated": gamma_errors,
        "beta_T as 1": process.values[1][:count],
        "beta_T as estimated": beta_errors,
    }.items():
        cells = (
            "{:.2f}, {:.1f}".format(*np.percentile(100 * np.abs(each), (50, 90))) for each in (errors, errors[among])
        )
        print(f"| {label} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
