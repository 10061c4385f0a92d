"""Domes, envelopes and fitted ancillaries, made once for all the tests of a process.

They depend only on the numbers that go in, and say nothing to the user. Each test still gets new models and surfaces,
with their own once-only warnings.
"""

import pickle

from eosctl.engine.blend.envelope import Envelope
from eosctl.engine.pure.dome import Dome
from eosctl.fitting.ancillary import fit_ancillary

_made = {}


def _numbers(equation):
    return equation.R, equation.M, equation.T_r, equation.rho_r, equation.ideal, equation.families, equation.sound_speed


def _once(make, arguments, numbers):
    if (key := pickle.dumps((make.__name__, numbers))) not in _made:
        _made[key] = make(*arguments)
    return _made[key]


def dome(equation, T_min):
    return _once(Dome, (equation, T_min), (_numbers(equation), T_min))


def envelope(equilibrium, T_low):
    mixture = equilibrium.mixture
    equations = [_numbers(each) for each in (*mixture.components, *mixture._departures)]
    pairs = mixture._weights, mixture._skew, mixture._F
    return _once(Envelope, (equilibrium, T_low), (equations, pairs, equilibrium.z, equilibrium.equation.R, T_low))


def ancillary(*arguments):
    return _once(fit_ancillary, arguments, arguments)
