"""The virial series of a hard-core square-well potential, as used by Benedetto et al. (2000)."""

import numpy as np

from eosctl.arrays import Array
from eosctl.numerics.jet import Jet

# D / b0^3 as a polynomial in f, known only for r = 2 (Katsura, 1959).
_KATSURA = (0.28642, 1.5397, -23.554, 53.645, 69.859, -170.01, -14.777)


def _polynomial(order: int, r: float) -> tuple[float, ...]:
    """The virial coefficient over b0^(order - 1), in rising powers of f. C holds for r <= 2."""
    if order == 2:
        return (1.0, 1 - r**3)
    if order == 3:
        return (
            5 / 8,
            -(r**6 - 18 * r**4 + 32 * r**3 - 15) / 8,
            -(2 * r**6 - 36 * r**4 + 32 * r**3 + 18 * r**2 - 16) / 8,
            -6 * (r**2 - 1) ** 3 / 8,
        )
    return _KATSURA


def square_well(T: Jet, rho: Jet, order: Array, b0: Array, epsilon: Array, r: Array) -> Jet:
    """B rho, C rho^2 / 2 or D rho^3 / 3, for order 2, 3 or 4. b0 is in cm3/mol and epsilon (over k) in K."""
    coefficients = np.zeros((len(_KATSURA), len(order), 1))
    for row in range(len(order)):
        polynomial = _polynomial(int(order[row, 0]), r[row, 0])
        coefficients[: len(polynomial), row, 0] = polynomial
    f = (epsilon * T**-1.0).exp() - 1.0
    total = f * 0.0
    for coefficient in coefficients[::-1]:
        total = total * f + coefficient
    return total * (1e-6 * b0 * rho) ** (order - 1) * (1 / (order - 1))
