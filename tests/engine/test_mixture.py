"""The multi-fluid model's derivatives against mpmath's, from the formulas of Kunz and Wagner written out again."""

import tomllib

import exact
import mpmath as mp
import numpy as np
import pytest
from conftest import FLUIDS
from pytest import approx

from eosctl.substances.catalog import find

PAIRS = {
    frozenset(row[:2]): row
    for row in (line.split("\t") for line in (FLUIDS / "blends/pairs.tsv").read_text().splitlines())
}


def departure(name, tau, delta):
    terms, total = tomllib.loads((FLUIDS / "blends" / "departures" / f"{name}.toml").read_text()), 0
    for family, rows in terms.items():
        for r in rows:
            exponent = -(delta ** r["l"]) if family == "exponential" else 0
            if "eta" in r:
                second = delta - r["gamma"] if family == "gerg" else (tau - r["gamma"]) ** 2
                exponent = -r["eta"] * (delta - r["epsilon"]) ** 2 - r["beta"] * second
            total += r["n"] * tau ** r["t"] * delta ** r["d"] * mp.exp(exponent)
    return total


def energy_density(blend):
    """rho alpha_r, of T and the concentrations."""
    specs = dict(zip(blend.composition.names, (each.spec for each in blend.components), strict=True))
    T_i, v_i = ({n: mp.mpf(s["constants"][key]) for n, s in specs.items()} for key in ("T_r", "rho_r"))
    v_i = {name: 1 / (1000 * rho) for name, rho in v_i.items()}
    rows = [row for key, row in PAIRS.items() if key <= set(specs)]

    def energy(T, *c):
        x = {name: each / sum(c) for name, each in zip(specs, c, strict=True)}
        T_r, v_r = (sum(x[name] ** 2 * own[name] for name in x) for own in (T_i, v_i))
        for i, j, *numbers, _, _ in rows:
            beta_T, gamma_T, beta_v, gamma_v, _ = map(mp.mpf, numbers)
            share = 2 * x[i] * x[j] * (x[i] + x[j])
            T_r += share * beta_T * gamma_T / (beta_T**2 * x[i] + x[j]) * mp.sqrt(T_i[i] * T_i[j])
            v_r += share * beta_v * gamma_v / (beta_v**2 * x[i] + x[j]) * (mp.cbrt(v_i[i]) + mp.cbrt(v_i[j])) ** 3 / 8
        tau, delta = T_r / T, sum(c) * v_r
        alpha = sum(x[name] * exact.residual(spec)(tau, delta) for name, spec in specs.items())
        alpha += sum(x[i] * x[j] * mp.mpf(F) * departure(name, tau, delta) for i, j, *_, F, name, _ in rows if name)
        return sum(c) * alpha

    return energy


@pytest.mark.parametrize("points", [1, 300], ids=["term table", "kernels"])
@pytest.mark.parametrize(
    ("name", "T", "rho"),
    [("R452A", 280, 12e3), ("Nitrogen/Methane/Propane=2/7/91mol", 300, 11.5e3), ("Neon/Helium=0.3/0.7mol", 60, 9e3)],
)
def test_composition_derivatives(name, T, rho, points):
    blend = find(name)
    energy, c = energy_density(blend), rho * blend.surface.z[:, 0]
    phases, slopes = blend.surface.mixture.phases_and_slopes(np.full(points, float(T)), np.tile(c[:, None], points))
    at, unit = [mp.mpf(T), *map(mp.mpf, c)], np.eye(c.size + 1, dtype=int)

    def derivative(*variables):
        return float(mp.diff(energy, at, tuple(map(int, unit[list(variables)].sum(axis=0)))))

    each = range(1, c.size + 1)
    # The terms are some hundred times their sum, so rounding leaves 1e-13 or so.
    assert phases.mu[:, -1] == approx([derivative(i) for i in each], abs=1e-11)
    assert slopes.mu_by_tau[:, -1] == approx([-T * derivative(0, i) for i in each], abs=1e-11)
    wanted = np.array([[rho * derivative(i, j) for j in each] for i in each])
    assert slopes.hessian[:, :, -1] == approx(wanted, abs=1e-10)
    assert blend.fluid.state(T=T, rho=rho, phase="liquid").alphar == approx(float(energy(*at)) / rho, abs=1e-12)
