"""Quantities and units as papers set them, in LaTeX's mathematics."""

import re

from eosctl.tables.write.latex import latex_text

_GREEK = ("rho", "eta", "beta", "gamma", "epsilon", "tau", "delta")
_SYMBOLS = {
    **{name: rf"\{name}" for name in _GREEK},
    "epsilon": r"\varepsilon",
    "cv": "c_v",
    "cp": "c_p",
    "cp0": "c_p^0",
    "cv_res": r"c_v^\mathrm{r}",
    "viscosity": r"\eta",
    "conductivity": r"\lambda",
    "surface_tension": r"\sigma",
    "pip": r"\mathrm{PIP}",
    "gruneisen": r"\Gamma",
    "beta_a": r"\beta_\mathrm{a}",
    "gamma_a": r"\gamma_\mathrm{a}",
    "p_sat": r"p_\mathrm{s}",
    "T_sat": r"T_\mathrm{s}",
    **{f"{name}_{edge}": rf"{name}_\mathrm{{{edge}}}" for name in "Tp" for edge in ("bubble", "dew")},
    "kinematic_viscosity": r"\nu",
    "diffusivity": "a",
    **{f"{name}_{of}": rf"\{name}_{of}" for name in ("beta", "gamma") for of in "Tv"},
    "T_r": r"T_\mathrm{r}",
    "rho_r": r"\rho_\mathrm{r}",
}


def symbol(name: str) -> str:
    if primes := {"_liq": "'", "_vap": "''"}.get(name[-4:]):
        return f"{{{symbol(name[:-4])}}}{primes}"
    if numbered := re.fullmatch(r"(gamma|[A-Za-z])(\d)", name):
        return f"{symbol(numbered[1])}_{numbered[2]}"
    return _SYMBOLS.get(name) or (name if len(name) == 1 else rf"\mathrm{{{name}}}".replace("_", r"\_"))


def unit_label(label: str) -> str:
    """As text, with raised powers."""
    return "".join("⁰¹²³⁴⁵⁶⁷⁸⁹"[int(c)] if c.isdigit() and k else c for k, c in enumerate(label))


def latex_unit(label: str) -> str:
    """As LaTeX's text."""
    return re.sub(r"(?<=[a-z])\d", r"$^\g<0>$", latex_text(label))
