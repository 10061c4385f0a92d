"""A model's coefficients as tables for a paper, with the digits that its file has."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from eosctl.engine.equations.ancillary import THETAS
from eosctl.engine.equations.families import DEFAULTS, FAMILIES
from eosctl.substances.blend.model import Blend
from eosctl.substances.blend.pairs import KEYS
from eosctl.substances.fluid_file.shapes import spelled
from eosctl.substances.pure.model import Model
from eosctl.tables.write.sheets import Phrase, Sheet, SheetColumn
from eosctl.tables.write.symbols import latex_unit, symbol

Terms = Mapping[str, Sequence[Mapping[str, Any]]]  # the rows of each family

# As docs/fluid-files.md has them.
_RESIDUAL = {
    "power": "n tau^t delta^d",
    "exponential": "n tau^t delta^d exp(-g delta^l)",
    "gaussian": "n tau^t delta^d exp(-eta (delta - epsilon)^2 - beta (tau - gamma)^2)",
    "lemmon2005": "n tau^t delta^d exp(-delta^l - tau^m)",
    "double_exponential": "n tau^t delta^d exp(-gd delta^ld - gt tau^lt)",
    "gao_b": "n tau^t delta^d exp(eta (delta - epsilon)^2 + 1/(beta (tau - gamma)^2 + b))",
    "gerg": "n tau^t delta^d exp(-eta (delta - epsilon)^2 - beta (delta - gamma))",
}
_IDEAL = {
    "planck_einstein": "n ln(1 - exp(-m/T))",
    "planck_einstein in tau": "n ln(1 - exp(-b tau))",
    "power": "n tau^t",
    "sinh": "n ln sinh(m/T)",
    "cosh": "n ln cosh(m/T)",
    "cp0_power": "cp0/R: c T^t",
}
_IN_WORDS = {
    "non_analytic": "Non-analytic terms, as in IAPWS-95",
    "patel_teja": "Patel-Teja equation, in molar SI",
    "square_well": "Square-well virial coefficients, with b0 in cm3/mol and epsilon in K",
}
_UNITS = {"M": "g/mol", "R": "J/(mol K)", "T_r": "K", "rho_r": "mol/dm3"}
_ORDER = ("n", "t", "d", "l", "g", "m", "eta", "beta", "gamma", "epsilon")


def _formula(text: str) -> Phrase:
    def typeset(match: re.Match[str]) -> str:
        word = match[0]
        return f"\\{word} " if word in ("exp", "ln", "sinh", "cosh") else f"{{{symbol(word)}}}"

    return Phrase(text, "$" + re.sub(r"[A-Za-z]\w*", typeset, text) + "$")


def _number(value: float) -> Phrase:
    text = spelled(value).replace("_", "").lstrip("+").lower()
    return Phrase(re.sub(r"e(\d)", r"e+\1", text))


def _terms_sheet(title: str, parts: Sequence[tuple[Phrase, Sequence[Mapping[str, Any]]]], restart: bool) -> Sheet:
    rows = [row for _, own in parts for row in own]
    numbers = [k for _, own in parts for k in range(len(own))] if restart else range(len(rows))
    keys = list(dict.fromkeys(key for row in rows for key in row))
    keys = sorted(keys, key=lambda key: (*_ORDER, key).index(key)) if "t" in keys and "n" in keys else keys
    columns = [SheetColumn("i", Phrase("i", "$i$"), [Phrase(str(k + 1)) for k in numbers], kind="text")]
    for key in keys:
        cells = [_number(row[key]) if key in row else Phrase("") for row in rows]
        columns.append(SheetColumn(key, Phrase(key, f"${{{symbol(key)}}}_i$"), cells))
    return Sheet(title, columns, [section for section, own in parts for _ in own])


def _residual_parts(terms: Terms) -> Iterator[tuple[Phrase, Sequence[Mapping[str, Any]]]]:
    for family, rows in terms.items():
        text = _RESIDUAL.get(family, "")
        if family in FAMILIES and "g" in FAMILIES[family].parameters:
            if all(row.get("g", 1) == DEFAULTS["g"] for row in rows):
                text, rows = text.replace("-g ", "-"), [{k: v for k, v in row.items() if k != "g"} for row in rows]
            else:
                rows = [{"g": 1, **row} for row in rows]
        yield _formula(text) if text else Phrase(_IN_WORDS[family]), rows


def _values_sheet(title: str, values: Mapping[str, float], notes: Sequence[Phrase] = ()) -> Sheet:
    names = [Phrase(key, f"${symbol(key)}$") for key in values]
    columns = [
        SheetColumn("symbol", Phrase("symbol"), names, kind="text"),
        SheetColumn("value", Phrase("value"), list(map(_number, values.values()))),
    ]
    if title == "Constants":
        units = [Phrase(_UNITS[key], latex_unit(_UNITS[key])) for key in values]
        columns.append(SheetColumn("unit", Phrase("unit"), units, kind="text"))
    return Sheet(title, columns, [Phrase("")] * len(values), notes)


def _ideal(ideal: Mapping[str, Any]) -> Iterator[Sheet]:
    names = {"a1": "a1", "a2": "a2", "log_tau": "a3", "tau_log_tau": "a4"}
    values = {new: ideal[key] for key, new in names.items() if key in ideal}
    formula = _formula(
        "ln delta + a1 + a2 tau" + " + a3 ln tau" * ("a3" in values) + " + a4 tau ln tau" * ("a4" in values)
    )
    parts = [
        (_formula(_IDEAL[name]), own)
        for family, rows in ideal.items()
        if isinstance(rows, list)
        for name, own in (
            (family, [row for row in rows if "b" not in row]),
            (f"{family} in tau", [row for row in rows if "b" in row]),
        )
        if own
    ]
    words = "The ideal-gas part is {}" + ", plus the terms that follow, with T and m in K." * bool(parts)
    yield _values_sheet("Ideal gas", values, [Phrase(words.format(formula.text), words.format(formula.latex))])
    if parts:
        yield _terms_sheet("Ideal-gas terms", parts, False)


def _ancillaries(tables: Mapping[str, Any]) -> Sheet:
    parts, notes = [], []
    for name, table in tables.items():
        own, unit = ("p_sat", "MPa") if name == "p" else (name, "mol/dm3")
        formula = _formula(f"{own}/y0 = {table['form'].replace('Tc', 'T0')}")
        parts.append((formula, table["terms"]))
        limits = "".join(
            f", {word} {table[key]:g} K" for key, word in (("T_min", "from"), ("T_max", "up to")) if key in table
        )
        base = _formula(f"n ({table.get('theta', THETAS[0]).replace('Tc', 'T0')})^t")
        words = "For {}, {} is the sum of {}, with {} = " + f"{_number(table['T_r']).text} K and {{}} = "
        words += f"{_number(table['value_r']).text} {{}}{limits}."
        pieces = [_formula(own), _formula("S"), base, _formula("T0"), _formula("y0"), Phrase(unit, latex_unit(unit))]
        notes.append(
            Phrase(words.format(*(each.text for each in pieces)), words.format(*(each.latex for each in pieces)))
        )
    return _terms_sheet("Ancillary equations", parts, True)._replace(notes=notes)


def _of_blend(blend: Blend) -> Iterator[Sheet]:
    names = ["/".join(pair.names) for pair in blend.pairs]
    columns = [SheetColumn("pair", Phrase("pair"), list(map(Phrase, names)), kind="text")]
    for key in KEYS:
        cells = [Phrase(repr(float(getattr(pair.parameters, key))).removesuffix(".0")) for pair in blend.pairs]
        columns.append(SheetColumn(key, Phrase(key, f"${symbol(key)}$"), cells))
    estimates = [
        Phrase(f"{name}: {pair.source}.") for name, pair in zip(names, blend.pairs, strict=True) if not pair.fitted
    ]
    yield Sheet("Pairs", columns, [Phrase("")] * len(names), estimates)
    for name, pair in zip(names, blend.pairs, strict=True):
        if pair.terms and pair.parameters.F:
            yield _terms_sheet(f"Departure function of {name}", list(_residual_parts(pair.terms)), False)


def coefficient_sheets(model: Model) -> list[Sheet]:
    if isinstance(model, Blend):
        return list(_of_blend(model))
    spec = model.spec
    sheets = [_values_sheet("Constants", spec["constants"]), *_ideal(spec["ideal"])]
    sheets.append(_terms_sheet("Residual part", list(_residual_parts(spec["residual"])), False))
    if "sound_speed" in spec:
        source = Phrase("Eq. 21 of Lago et al. (2023), in molar SI.")
        sheets.append(_values_sheet("Sound speed", spec["sound_speed"], [source]))
    return [*sheets, _ancillaries(spec["ancillaries"])] if spec.get("ancillaries") else sheets
