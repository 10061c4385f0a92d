"""Write the computed and simulated files in examples/.

    python -m tools.simulate_examples

Properties come from CoolProp, and the instruments are modelled from their physics, so that nothing here passes through
the code that these files test.
"""

from itertools import product
from pathlib import Path

import numpy as np
from CoolProp.CoolProp import PT_INPUTS, QT_INPUTS, AbstractState, PropsSI, iphase_liquid
from scipy.integrate import quad

from tests.thermoml import Column, block, document, tag

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"
LAGO = "Lago et al., Int. J. Refrig. 155 (2023) 154"


def write(name, remark, header, formats, *columns):
    rows = (",".join(map(format, row, formats.split())) for row in zip(*columns, strict=True))
    (EXAMPLES / name).parent.mkdir(exist_ok=True)
    (EXAMPLES / name).write_text("\n".join([f"# {remark}", header, *rows, ""]), encoding="utf-8")


def measured(name):
    return np.loadtxt(EXAMPLES / name, delimiter=",", skiprows=2, encoding="utf-8").T


def heat_pump(rng):
    """An air-source heat pump that heats water, sampled each minute as its sink warms up."""
    minutes = np.arange(60)
    T_evap, T_cond = 273.15 - minutes / 60, 313.15 + 8 * (1 - np.exp(-minutes / 25))
    low, high = (PropsSI("P", "T", T, "Q", 1, "R134a") for T in (T_evap, T_cond))
    suction, T_suction = low - 0.08e5, T_evap + 8
    h, s = (PropsSI(name, "T", T_suction, "P", suction, "R134a") for name in "HS")
    h_discharge = h + (PropsSI("H", "P", high, "S", s, "R134a") - h) / 0.68  # the isentropic efficiency
    readings = {
        "T_suction [°C]": T_suction,
        "p_suction [barg]": suction,
        "T_discharge [°C]": PropsSI("T", "P", high, "H", h_discharge, "R134a"),
        "p_discharge [barg]": high,
        "T_liquid [°C]": T_cond - 4,
        "T_evap_out [°C]": T_evap + 6,
        "p_evap_out [barg]": low,
    }
    columns = [
        values - 273.15 + rng.normal(0, 0.05, 60)
        if name[0] == "T"
        else values / 1e5 - 1.01325 + rng.normal(0, 0.004, 60)
        for name, values in readings.items()
    ]
    write(
        "simulated/heat-pump-log.csv",
        "Simulated: a heat pump with R134a, with noise on each sensor.",
        ",".join(["time", *readings]),
        "s .1f .2f .1f .2f .1f .1f .2f",
        [f"09:{minute:02}" for minute in minutes],
        *columns,
    )


def densimeter(rng):
    def period(T, p, rho):
        """A steel tube as a spring and a mass: heat softens and widens it, and pressure widens and stiffens it alike,
        from 1 MPa on, as Eq. 6 assumes. In microseconds."""
        p = np.maximum(p - 1, 0)
        volume = 1.6e-6 * (1 + 4.8e-5 * (T - 300) + 3e-5 * p)
        stiffness = 31500 * (1 - 2.6e-4 * (T - 300) - 1e-7 * (T - 300) ** 2) * (1 + 3e-5 * p)
        return 2e6 * np.pi * np.sqrt((0.012 + rho * volume) / stiffness) + rng.normal(0, 0.001, T.size)

    T, p, rho = measured("r1224ydz-density.csv")
    remark = f"Simulated: periods of a model tube for the densities of {LAGO}, Table 3. The paper prints no readings."
    write("simulated/tube-sample.csv", remark, "T [K],p [MPa],tau [us]", ".3f .3f .4f", T, p, period(T, p, rho))
    T, p = (grid.ravel() for grid in np.meshgrid(np.linspace(273.16, 353.16, 9), [1.0, 10, 20, 30, 35], indexing="ij"))
    tau = period(T, p, PropsSI("D", "T", T, "P", 1e6 * p, "Water"))
    write(
        "simulated/tube-water.csv",
        "Simulated: the same tube with water.",
        "T [K],p [MPa],tau [us]",
        ".2f g .4f",
        T,
        p,
        tau,
    )
    T = np.unique(T)
    write(
        "simulated/tube-vacuum.csv",
        "Simulated: the same tube, evacuated.",
        "T [K],tau [us]",
        ".2f .4f",
        T,
        period(T, 0, 0),
    )


def pulse_echo():
    omega, radius = 2 * np.pi * 4e6, 3.5e-3

    def arrival(w, path):
        """Williams' integral for the mean pressure on a receiver as large as the source."""
        x = 2 * omega * radius**2 / (w * path)
        integral = quad(lambda a: np.exp(-1j * x * np.cos(a) ** 2) * np.sin(a) ** 2, 0, np.pi / 2, complex_func=True)[0]
        return path / w - np.angle(1 - 4 / np.pi * integral) / omega

    def time(T, p, w):
        size = 1 + 16e-6 * (T - 298.15) - 6.2e-6 / 3 * (p - 0.1)
        return [
            1e6 * (arrival(c, 2 * 0.067512 * s) - arrival(c, 2 * 0.045003 * s)) for c, s in zip(w, size, strict=True)
        ]

    T, p, w = measured("r1224ydz-sound-speed.csv")
    remark = (
        f"Simulated: times of flight in a model cell for the sound speeds of {LAGO}, Table 5."
        " The paper prints no readings."
    )
    write("simulated/echo-sample.csv", remark, "T [K],p [MPa],tau [us]", ".3f .3f .5f", T, p, time(T, p, w))
    T, p = np.array([293.15, 298.15, 303.15]), np.full(3, 0.1)
    tau = time(T, p, PropsSI("A", "T", T, "P", 1e6 * p, "Water"))
    write(
        "simulated/echo-water.csv",
        "Simulated: the same cell with water.",
        "T [K],p [MPa],tau [us]",
        ".2f g .5f",
        T,
        p,
        tau,
    )


def r1243zf(rng):
    """1,000 points with the scatter of good measurements."""

    def vapor_pressure(T):
        return PropsSI("P", "T", np.minimum(T, 376.9), "Q", 1, "R1243zf")

    def states(count, low, high, liquid):
        T = rng.uniform(low, high, count).round(3)
        p = 1.05 * vapor_pressure(T) + 0.2e6 + 30e6 * rng.uniform(size=count) ** 2
        return T, (p if liquid else vapor_pressure(T) * rng.uniform(0.05, 0.92, count)).round()

    def single_phase(file, name, key, unit, percent, T, p):
        values = PropsSI(key, "T", T, "P", p, "R1243zf") * (1 + rng.normal(0, percent / 100, T.size))
        remark = f"Simulated from the equation of Akasaka and Lemmon (2025), with {percent} % of random noise."
        header = f"T [K],p [kPa],{name} [{unit}],u({name}) [%]"
        write(f"simulated/r1243zf-{file}.csv", remark, header, ".3f .3f .7g g", T, p / 1e3, values, [percent] * T.size)

    T = np.sort(rng.uniform(180, 376, 120)).round(3)
    p = vapor_pressure(T) * (1 + rng.normal(0, 5e-4, T.size))
    remark = "Simulated from the equation of Akasaka and Lemmon (2025), with 0.05 % of random noise."
    write(
        "simulated/r1243zf-vapor-pressure.csv",
        remark,
        "T [K],p [kPa],u(p) [%]",
        ".3f .7g g",
        T,
        p / 1e3,
        [0.05] * T.size,
    )
    single_phase("liquid-density", "rho", "D", "kg/m3", 0.03, *states(380, 150, 430, True))
    single_phase("vapor-density", "rho", "D", "kg/m3", 0.1, *states(200, 250, 430, False))
    single_phase("vapor-sound-speed", "w", "A", "m/s", 0.02, *states(160, 250, 430, False))
    single_phase("liquid-sound-speed", "w", "A", "m/s", 0.1, *states(70, 150, 360, True))
    single_phase("liquid-cv", "cv", "O", "J/(kg K)", 1, *states(70, 150, 360, True))


def r1224ydz_vapor_pressure():
    T = np.arange(270.0, 411, 10)
    remark = "Computed, not measured: from the equation of Akasaka and Lemmon, Int. J. Thermophys. 44 (2023) 166."
    write(
        "r1224ydz-vapor-pressure.csv",
        remark,
        "T [K],p [MPa]",
        "g .7g",
        T,
        PropsSI("P", "T", T, "Q", 1, "R1224YDZ") / 1e6,
    )


def r32_r1234yf(rng):
    """With gamma_T = 0.96 and gamma_v = 1.03 in place of the published 0.967 and 1.038, for a fit to find."""
    mixture, vle, liquid = AbstractState("HEOS", "R32&R1234yf"), [], []
    mixture.set_binary_interaction_double(0, 1, "gammaT", 0.96)
    mixture.set_binary_interaction_double(0, 1, "gammaV", 1.03)
    for T, x in product((273.15, 293.15, 313.15), (0.1, 0.25, 0.4, 0.55, 0.7, 0.85)):
        mixture.set_mole_fractions([x, 1 - x])
        mixture.update(QT_INPUTS, 0, T)
        vle.append(
            (T, mixture.p() / 1e3 * rng.normal(1, 0.002), x, mixture.mole_fractions_vapor()[0] + rng.normal(0, 0.002))
        )
    mixture.specify_phase(iphase_liquid)
    for x, T, p in product((0.3, 0.7), (260, 290, 320), (4, 10, 20)):
        mixture.set_mole_fractions([x, 1 - x])
        mixture.update(PT_INPUTS, p * 1e6, T)
        liquid.append((T, p, x, mixture.rhomass() * rng.normal(1, 0.0005)))
    remark = (
        "Simulated, with noise: the model of Bell (2023) for R32/R1234yf, but with gamma_T = 0.96 and gamma_v = 1.03."
    )
    write("simulated/r32-r1234yf-vle.csv", remark, "T [K],p [kPa],x_R32,y_R32", "g .1f g .4f", *np.transpose(vle))
    write(
        "simulated/r32-r1234yf-density.csv",
        remark,
        "T [K],p [MPa],x_R32,rho [kg/m3]",
        "g g g .2f",
        *np.transpose(liquid),
    )


def literature(rng):
    """Three papers as the ThermoML archive has them: one with a misprint, and one on an isomer."""
    r1243zf, both = ("3,3,3-trifluoroprop-1-ene", "C3H3F3"), ("Liquid", "Gas")

    def measured(label, values, percent):
        stated = tag(
            "PropUncertainty",
            tag("nUncertAssessNum", 1) + tag("nStdUncertValue", f"{percent * values.mean() / 100:.2g}"),
        )
        noisy = [f"{value:.6g}" for value in values * rng.normal(1, percent / 100, values.size)]
        return Column(label, noisy, "Liquid", each=stated)

    def vapor_pressures(T, fluid="R1243zf", compound=1):
        column = measured("Vapor or sublimation pressure, kPa", PropsSI("P", "T", T, "Q", 0, fluid) / 1e3, 0.05)
        return block([compound], both, [column], [Column("Temperature, K", T)])

    T, p = (grid.ravel() for grid in np.meshgrid([283.15, 313.15, 343.15], [3.0, 8, 15, 25], indexing="ij"))
    T = (T + rng.normal(0, 0.01, T.size)).round(2)
    rho = measured("Mass density, kg/m3", PropsSI("D", "T", T, "P", 1e6 * p, "R1243zf"), 0.03)
    densities = block([1], ["Liquid"], [rho], [Column("Temperature, K", T), Column("Pressure, kPa", 1e3 * p)])
    misprinted = vapor_pressures(np.arange(310.0, 371, 10)).replace(">340.0<", ">341.0<")
    papers = {
        "a": ([r1243zf], vapor_pressures(np.arange(260.0, 331, 10)), densities),
        "b": ([r1243zf, ("difluoromethane", "CH2F2")], misprinted, vapor_pressures(np.array([280.0, 300]), "R32", 2)),
        "c": ([("1,1,2-trifluoroprop-1-ene", "C3H3F3")], vapor_pressures(np.array([280.0, 300]), "R134a")),
    }
    (EXAMPLES / "simulated/literature").mkdir(exist_ok=True)
    for name, (compounds, *blocks) in papers.items():
        text = document(compounds, *blocks, authors=[f"Simulation {name.upper()}"], doi="")
        text = text.replace("?>", "?>\n<!-- Simulated with CoolProp, with noise. Nothing here was measured. -->", 1)
        (EXAMPLES / f"simulated/literature/{name}.xml").write_text(text, encoding="utf-8")


if __name__ == "__main__":
    densimeter(np.random.default_rng(1))
    pulse_echo()
    r1243zf(np.random.default_rng(2))
    r1224ydz_vapor_pressure()
    heat_pump(np.random.default_rng(1))
    r32_r1234yf(np.random.default_rng(3))
    literature(np.random.default_rng(4))
