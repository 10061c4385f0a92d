"""The terms from which the search chooses."""

from __future__ import annotations

from itertools import product

import numpy as np

from eosctl.arrays import Array, Index

_COLUMNS = ("d", "t", "l", "eta", "epsilon", "beta", "gamma")


def _bank() -> Array:
    """The first rules at high density, and is in every equation. Neighbours differ a little in t."""
    terms: list[tuple[float, ...]] = [(4, 1.0, 0)]
    terms += [(d, k / 8, 0) for d in (1, 2, 3) for k in range(1, 17)]
    terms += [(d, k / 4, 1) for d in range(1, 8) for k in range(1, 21)]
    terms += [(d, k / 2, 2) for d in range(1, 7) for k in range(2, 19)]
    terms += [(d, t, 3) for d in range(1, 6) for t in range(3, 16)]
    # The broad bells of recent equations for refrigerants.
    bells = product((1, 2, 3), (1.0, 2.0), (0.6, 1.0), (0.3, 1.3), (1, 2, 3, 4))
    terms += [(d, t, 0, eta, epsilon, beta, 1.15) for d, eta, epsilon, beta, t in bells]
    return np.array([term + (0,) * (len(_COLUMNS) - len(term)) for term in terms])


BANK = _bank()


def residual_table(terms: Index, n: Array) -> dict[str, list[dict[str, float]]]:
    table: dict[str, list[dict[str, float]]] = {}
    for (d, t, l, eta, epsilon, beta, gamma), value in zip(BANK[terms].tolist(), n.tolist(), strict=True):
        row = {"n": value, "t": t, "d": int(d)}
        if eta:
            table.setdefault("gaussian", []).append(
                row | {"eta": eta, "beta": beta, "gamma": gamma, "epsilon": epsilon}
            )
        elif l:
            table.setdefault("exponential", []).append(row | {"l": int(l)})
        else:
            table.setdefault("power", []).append(row)
    return table


def bank_derivatives(tau: Array, delta: Array) -> Array:
    """A00, A01, A02, A10, A20, A11 and A03 of each term with n = 1, as (7, points, terms)."""
    (d, t, l, eta, epsilon, beta, gamma), tau, delta = BANK.T, tau[:, None], delta[:, None]
    x = np.exp(l * np.log(delta)) * (l > 0)
    term = np.exp(t * np.log(tau) + d * np.log(delta) - x - eta * (delta - epsilon) ** 2 - beta * (tau - gamma) ** 2)
    # The scaled derivatives of the term's logarithm: u, u2 and u3 in delta, and v and v2 in tau.
    u, v = d - l * x - 2 * eta * delta * (delta - epsilon), t - 2 * beta * tau * (tau - gamma)
    u2, v2 = -d - l * (l - 1) * x - 2 * eta * delta**2, -t - 2 * beta * tau**2
    u3 = 2 * d - l * (l - 1) * (l - 2) * x
    derivatives: Array = term * np.array([1 + 0 * u, u, u * u + u2, v, v * v + v2, u * v, u * (u * u + 3 * u2) + u3])
    return derivatives
