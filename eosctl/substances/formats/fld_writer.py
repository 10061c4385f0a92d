"""Write a model as a REFPROP .FLD file."""

from collections.abc import Iterable

import numpy as np

from eosctl.engine.equations.equation import Equation
from eosctl.engine.equations.melting import MeltingPart
from eosctl.engine.variables import ideal_gas
from eosctl.errors import InputError
from eosctl.messages import Note
from eosctl.substances.formats.common import tidy
from eosctl.substances.formats.fld import ANCILLARY_BLOCKS, ANCILLARY_FORMS
from eosctl.substances.helmholtz.formulas import acentric_factor
from eosctl.substances.pure.model import Model

# REFPROP skips the lines that start with : or ?, and the first line after them too.
_END_OF_REMARKS = "!end of remarks"


def _line(values: Iterable[float], comment: str = "") -> str:
    text = "  ".join(
        repr(value) if isinstance(value, int) else repr(tidy(np.nan_to_num(value)) + 0.0) for value in values
    )
    return f"{text:<38} !{comment}" if comment else text


def _text(value: str, comment: str = "") -> str:
    """One line of ASCII in which nothing starts a comment or a block."""
    import unicodedata

    plain = " ".join(unicodedata.normalize("NFKD", value).encode("ascii", "ignore").decode().replace("!", " ").split())
    plain = plain.lstrip("#@?:") or "????"
    return f"{plain:<38} !{comment}" if comment else plain


def _block(tag: str, code: str, title: str, limits: tuple[float, float] = (0.0, 10000.0)) -> list[str]:
    return [
        "",
        "",
        tag,
        f"{code}    !{title}",
        "?",
        _END_OF_REMARKS,
        *(_line([v], "Limit") for v in (*limits, 0.0, 0.0)),
    ]


def _terms(equation: Equation) -> list[str]:
    plain, bells, gao = [], [], []
    for family, columns in equation.families.items():
        for values in zip(*columns.values(), strict=True):
            p = dict(zip(columns, values, strict=True))
            start = [p["n"], p.get("t", 0.0), p.get("d", 1.0)]
            if family in ("power", "exponential"):
                if p.get("l") == 0:  # REFPROP reads l = 0 as no exponential at all
                    start[0] *= np.exp(-p["g"])
                plain.append([*start, p.get("l", 0.0), p.get("g", 1.0)])
            elif family == "gaussian":
                bells.append([*start, 2.0, 2.0, -p["eta"], -p["beta"], p["gamma"], p["epsilon"], 0.0, 0.0, 0.0])
            elif family == "lemmon2005":
                bells.append([*start, p["l"], p["m"], -1.0, -1.0, *[0.0] * 5])
            elif family == "double_exponential":
                bells.append([*start, p["ld"], p["lt"], -p["gd"], -p["gt"], *[0.0] * 5])
            elif family == "non_analytic":
                bells.append([*start, 2.0, 2.0, *(p[key] for key in ("b", "beta", "A", "C", "D", "B", "a"))])
            else:
                gao.append([*start, 2.0, 2.0, *(p[key] for key in ("eta", "beta", "gamma", "epsilon", "b")), 0.0, 0.0])
    width = 4 if all(row[4] == 1 for row in plain) else 5
    counts = _line(
        [len(plain), width, len(bells), 12, len(gao), 12, *[0] * 6], "Terms and coefficients: plain, Gaussian, Gao"
    )
    return [counts, *(_line(row[:width]) for row in plain), *map(_line, bells + gao)]


def _heat_capacity(equation: Equation) -> list[str]:
    ideal, T_r = equation.ideal, equation.T_r
    powers = [(ideal.log_tau + 1, 0.0), *((-n * t * (t - 1) * T_r**t, -t) for n, t in ideal.power if t not in (0, 1))]
    if ideal.tau_log_tau:
        powers.append((-ideal.tau_log_tau * T_r, -1.0))
    return [
        *_block("#AUX   !---Auxiliary function for Cp0", "CPP", "Ideal-gas heat capacity"),
        _line([1.0, equation.R], "Reducing parameters for T, Cp0"),
        _line([len(powers), len(ideal.planck_einstein), *[0] * 5], "Terms: polynomial, exponential, cosh, sinh"),
        *map(_line, powers),
        *(_line([n, b * T_r]) for n, b in ideal.planck_einstein),
    ]


def _densest(model: Model) -> float:
    """In range: along the melting line up to the pressure limit, and along that limit."""
    surface, limits = model.surface, model.surface.limits
    T = np.linspace(limits.T_coldest, limits.T_max, 200)
    corner = surface.T_melting(np.array([limits.p_max]))
    T = np.append(T, corner[corner > 0])
    p = np.fmax(np.minimum(surface.p_ceiling(T), limits.p_max), model.fluid.state(T=T, q=0).p)
    return float(np.nanmax(model.fluid.state(T=T, p=p, phase="liquid", extrapolate=True).rho))


def _melting(part: MeltingPart) -> list[str]:
    lines = _block("#MLT   !---Melting line---", "ML1", "Melting pressure", (part.T_min, part.T_max))
    if part.form == "theta":
        p0, counts, first, a = part.p0 / 1e3, [1, part.a.size], 1.0, part.a
    else:
        a = part.a * (part.p0 if part.form == "reduced" else 1) / 1e3
        p0, counts, first = 1.0, [a.size + 1, 0], part.p0 / 1e3 - a.sum()
    lines += [_line([part.T0, p0], "Reducing temperature and pressure"), _line([*counts, 0, 0, 0, 0], "Terms")]
    return [*lines, _line([first, 0.0]), *map(_line, zip(a, part.t, strict=True))]


def write_fld(model: Model, warn: Note) -> str:
    equation, limits, fluid, document = model.equation, model.surface.limits, model.fluid, model.document
    T_c, p_c, rho_c = fluid.critical
    T_triple = max(model.stated.T_triple or 0, limits.T_min)
    triple = fluid.state(T=T_triple, q=0, extrapolate=True)
    T_boil = fluid.state(p=[101325.0], q=0, extrapolate=True).T[0]
    h, s = ideal_gas(equation, np.array([298.15]), np.array([101325.0]))
    M, omega = _line([1e3 * equation.M], "Molar mass [g/mol]"), _line([acentric_factor(model.fluid)], "Acentric factor")
    lowest, boiling = _line([T_triple], "Triple point temperature [K]"), _line([T_boil], "Normal boiling point [K]")
    lines = [
        _text(document["name"], "Short name"),
        _text(document.get("cas", ""), "CAS number"),
        _text(document.get("full_name") or document["name"], "Full name"),
        _text(document.get("formula", ""), "Chemical formula"),
        _text(next(iter(document.get("aliases", ())), ""), "Synonym"),
        *(M, lowest, boiling),
        _line([T_c], "Critical temperature [K]"),
        _line([p_c / 1e3], "Critical pressure [kPa]"),
        _line([rho_c / 1e3], "Critical density [mol/L]"),
        omega,
        _line([-1.0], "Dipole moment [Debye], not known"),
        _text("OT0", "Default reference state"),  # the ideal gas carries any model's own zero exactly
        _line([298.15, 101.325, h[0], s[0]], "Tref, Pref, Href, Sref"),
        _line([10.0], "Version number"),
        *("", "", "#EOS   !---Equation of state---", f"FEQ    !{_text(model.spec['citation'])}"),
        *([f":DOI: {_text(model.spec['doi'])}"] if "doi" in model.spec else []),
        f"?Written by eosctl from {_text(model.label)}.",
        _END_OF_REMARKS,
        _line([limits.T_min], "Lower temperature limit [K]"),
        _line([limits.T_max], "Upper temperature limit [K]"),
        _line([limits.p_max / 1e3], "Upper pressure limit [kPa]"),
        _line([_densest(model) / 1e3], "Maximum density [mol/L]"),
        *(_text("CPP", "Pointer to Cp0 model"), M, lowest),
        _line([triple.p / 1e3], "Pressure at triple point [kPa]"),
        _line([triple.rho / 1e3], "Density at triple point [mol/L]"),
        *(boiling, omega),
        _line([T_c, p_c / 1e3, rho_c / 1e3], "Tc [K], pc [kPa], rhoc [mol/L]"),
        _line([equation.T_r, equation.rho_r / 1e3], "Reducing parameters [K, mol/L]"),
        _line([equation.R], "Gas constant [J/mol-K]"),
        *_terms(equation),
        *_heat_capacity(equation),
    ]
    if limits.melting and len(limits.melting.parts) == 1:
        lines += _melting(limits.melting.parts[0])
    elif limits.melting:
        warn("the melting line is left out: the ML1 form has room for one part")
    for name, ancillary in model.ancillaries.items():
        if ancillary.form not in ANCILLARY_FORMS:
            raise InputError(f"REFPROP's format has no ancillary of the form {ancillary.form}")
        tag = ANCILLARY_BLOCKS[name]
        lines += _block(f"#{tag}    !---Ancillary---", f"{tag}{2 * ANCILLARY_FORMS.index(ancillary.form) + 1}", name)
        lines += [_line([ancillary.T_r, ancillary.value_r / 1e3], "Reducing parameters")]
        lines += [_line([ancillary.n.size, *[0] * 5], "Terms"), *map(_line, zip(ancillary.n, ancillary.t, strict=True))]
    return "\n".join([*lines, "", "", "@END", ""])
