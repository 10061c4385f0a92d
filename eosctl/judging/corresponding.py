"""What corresponding states expect of the second virial coefficient, far above the temperatures of most data."""

import math


def boyle_temperature(acentric: float) -> float:
    """Over Tc, where B is zero. The form is fitted to the shipped equations; nine in ten are within 20 % of it."""
    return 1.45 + 1.23 * math.exp(-2.0 * acentric)


def inversion_temperature(acentric: float) -> float:
    """Over Tc, where B = T dB/dT and the Joule-Thomson effect of the dilute gas changes sign."""
    return 1.85 * boyle_temperature(acentric)
