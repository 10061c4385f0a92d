"""CoolProp's JSON fluid files, in both directions."""

from __future__ import annotations

import json
import math
import re
from functools import partial
from typing import Any

from eosctl.errors import FluidError
from eosctl.messages import Note
from eosctl.substances.fluid_file.shapes import Toml
from eosctl.substances.formats.common import add_term, assemble, checked, tidy
from eosctl.substances.formats.superancillary import superancillary
from eosctl.substances.helmholtz.formulas import acentric_factor
from eosctl.substances.pure.model import G_MOL, MOL_DM3, MPA, Model

_RESIDUAL = {
    "Power": "exponential",
    "Exponential": "exponential",
    "Lemmon2005": "lemmon2005",
    "DoubleExponential": "double_exponential",
    "Gaussian": "gaussian",
    "GaoB": "gao_b",
    "NonAnalytic": "non_analytic",
}
_MELTING = {"Simon": "simon", "polynomial_in_Tr": "reduced", "polynomial_in_Theta": "theta"}
_ANCILLARIES = {"p": "pS", "rho_liq": "rhoL", "rho_vap": "rhoV"}


def _rows(block: Toml) -> list[Toml]:
    columns = {key: value for key, value in block.items() if isinstance(value, list)}
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def read_coolprop(text: str, wanted: str | None, warn: Note) -> Toml:
    try:
        data = json.loads(text)
        if isinstance(data, list):
            if len(data) != 1:
                raise FluidError(f"it holds {len(data)} fluids; eosctl reads one from a file")
            data = data[0]
        info = data["INFO"]
        header = {"name": info["NAME"], "cas": info.get("CAS"), "aliases": info.get("ALIASES")}
        header["formula"] = re.sub(r"_\{1\}|[_{}]", "", info.get("FORMULA", "")).replace("N/A", "")
        equations = [(_model_name(eos), partial(_model, data, eos, k == 0)) for k, eos in enumerate(data["EOS"])]
        return assemble({key: value for key, value in header.items() if value}, equations, wanted, warn)
    except FluidError:
        raise
    except json.JSONDecodeError as error:
        raise FluidError(f"not valid JSON: {error}") from None
    except KeyError as error:
        raise FluidError(f"not a whole CoolProp fluid: it lacks {error}") from None
    except (TypeError, ValueError, AttributeError, IndexError, ArithmeticError) as error:
        raise FluidError(f"not a valid CoolProp fluid: {error}") from None


def _model_name(eos: Toml) -> str:
    """`Lemmon-JCED-2006` becomes `lemmon2006`."""
    match = re.match(r"([A-Za-z]+)[^,]*?(\d{4})", eos.get("BibTeX_EOS", ""))
    return "".join(match.groups()).lower() if match else "imported"


def _model(data: Toml, eos: Toml, primary: bool) -> Model:
    if eos.get("pseudo_pure"):
        raise FluidError(
            "it is a blend (pseudo_pure), and eosctl computes blends from their components: see `eosctl fluids`"
        )
    if eos.get("alpha0_prefactor", 1) != 1:
        raise FluidError("its alpha0_prefactor is not 1, which would scale ln delta too; that is not supported")
    reducing = eos["STATES"]["reducing"]
    critical = data["STATES"]["critical"] if primary else reducing
    residual: Toml = {}
    for block in eos["alphar"]:
        if not (family := _RESIDUAL.get(block["type"].removeprefix("ResidualHelmholtz"))):
            raise FluidError(f"the residual block {block['type']} is not supported")
        for row in _rows(block):
            add_term(residual, family, **{"l": 0, **row})
    T_min = eos["STATES"].get("sat_min_liquid", {}).get("T", eos["Ttriple"])
    stated = {
        "T_critical": critical["T"],
        "p_critical": critical["p"] / MPA,
        "rho_critical": critical["rhomolar"] / MOL_DM3,
    }
    spec = {
        "citation": eos.get("BibTeX_EOS") or "not stated",
        "transcription": "a CoolProp JSON file",
        "constants": {
            "M": tidy(eos["molar_mass"] / G_MOL),
            "R": eos["gas_constant"],
            "T_r": reducing["T"],
            "rho_r": tidy(reducing["rhomolar"] / MOL_DM3),
        },
        "range": {"T_min": tidy(T_min), "T_max": eos["T_max"], "p_max": tidy(eos["p_max"] / MPA)},
        "stated": {key: tidy(value) for key, value in (stated | {"T_triple": eos["Ttriple"]}).items() if value > 0},
        "ideal": _ideal(eos["alpha0"], reducing["T"]),
        "residual": residual,
    }
    extras = data.get("ANCILLARIES", {})
    if primary and (
        ancillaries := {name: _ancillary(extras[key], name) for name, key in _ANCILLARIES.items() if key in extras}
    ):
        spec["ancillaries"] = ancillaries
    if line := extras.get("melting_line"):
        spec["melting"] = [_melting(line["type"], part) for part in line["parts"]]
    return checked(data["INFO"]["NAME"], spec)


def _ideal(blocks: list[Toml], T_r: float) -> Toml:
    ideal: Toml = {"a1": 0.0, "a2": 0.0, "log_tau": 0.0}

    def add(key: str, **row: float) -> None:
        ideal.setdefault(key, []).append({name: tidy(value) for name, value in row.items()})

    def cp0_power(c: float, t: float, block: Toml) -> None:
        """CoolProp integrates from T0, and turns tau into a temperature with the block's own Tc."""
        T0, Tc = block["T0"], block["Tc"]
        if t == -1:
            ideal["a1"] -= c / T0
            ideal["a2"] += c / Tc * (1 + math.log(Tc / T0))
        else:
            ideal["a1"] += c * T0**t / t if t else c * (1 - math.log(Tc / T0))
            ideal["a2"] -= c * T0 ** (t + 1) / (Tc * (t + 1))
        if c:
            add("cp0_power", c=c * (Tc / T_r) ** t, t=t)

    def logarithm(n: float, b: float, sign: float) -> None:
        """n ln(1 + sign exp(-b tau))"""
        if n and sign < 0:
            add("planck_einstein", n=n, m=b * T_r)
        elif n:
            add("cosh", n=n, m=b * T_r / 2)
            ideal["a1"] += n * math.log(2)
            ideal["a2"] -= n * b / 2

    kinds = [block["type"].removeprefix("IdealGasHelmholtz") for block in blocks]
    if kinds.count("Lead") != 1:
        raise FluidError("the ideal-gas part needs exactly one IdealGasHelmholtzLead block, for ln delta")
    for kind, block in zip(kinds, blocks, strict=True):
        if kind in ("Lead", "EnthalpyEntropyOffset"):
            ideal["a1"] += block["a1"]
            ideal["a2"] += block["a2"]
        elif kind == "LogTau":
            ideal["log_tau"] += block["a"]
        elif kind == "CP0Constant":
            cp0_power(block["cp_over_R"], 0, block)
        elif kind == "CP0AlyLee":
            A, B, C, D, E = block["c"]
            cp0_power(A, 0, block)
            logarithm(B, 2 * C / block["Tc"], -1)
            logarithm(-D, 2 * E / block["Tc"], 1)
        else:
            for row in _rows(block) or [{}]:
                if kind == "Power":
                    add("power", n=row["n"], t=row["t"])
                elif kind == "CP0PolyT":
                    cp0_power(row["c"], row["t"], block)
                elif kind == "PlanckEinstein":
                    logarithm(row["n"], row["t"], -1)
                elif kind == "PlanckEinsteinFunctionT":
                    logarithm(row["n"], row["v"] / block["Tcrit"], -1)
                elif kind == "PlanckEinsteinGeneralized" and row["c"] == abs(row["d"]) == 1 and row["t"] < 0:
                    logarithm(row["n"], -row["t"], row["d"])
                else:
                    raise FluidError(f"the ideal-gas block {block['type']} is not supported in this form")
    return ideal | {key: tidy(ideal[key]) for key in ("a1", "a2", "log_tau")}


def _ancillary(block: Toml, name: str) -> Toml:
    form = "1 + S" if block["type"] == "rhoLnoexp" else "exp(S Tc/T)" if block["using_tau_r"] else "exp(S)"
    value = tidy(block["reducing_value"] / (MPA if name == "p" else MOL_DM3))
    terms = [{"n": n, "t": t} for n, t in zip(block["n"], block["t"], strict=True)]
    return {"form": form, "T_r": block["T_r"], "value_r": value, "terms": terms}


def _melting(kind: str, part: Toml) -> Toml:
    if kind not in _MELTING:
        raise FluidError(f"the melting line {kind} is not supported")
    terms = [{"a": tidy(part["a"] / MPA), "t": part["c"]}] if kind == "Simon" else _rows(part)
    limits = {"T_min": part["T_min"], "T_max": part["T_max"], "T0": part["T_0"], "p0": tidy(part["p_0"] / MPA)}
    return {"form": _MELTING[kind], **limits, "terms": terms}


def write_coolprop(model: Model, warn: Note) -> str:
    """One object, since teqp takes no list. The model needs its three ancillaries, which both programs start from."""
    equation, limits, fluid, document = model.equation, model.surface.limits, model.fluid, model.document

    def state(**inputs: Any) -> Toml:
        at = fluid.state(**inputs, extrapolate=True)
        return {"T": at.T, "p": at.p, "rhomolar": at.rho, "hmolar": at.h, "smolar": at.s}

    alphar = []
    for family, columns in equation.families.items():
        block = {key: column.tolist() for key, column in columns.items()}
        kind = (
            next(kind for kind, name in reversed(_RESIDUAL.items()) if name == family) if family != "power" else "Power"
        )
        if family == "power":
            block["l"] = [0] * len(block["n"])
        elif family == "exponential" and set(block["g"]) == {1}:
            kind, _ = "Power", block.pop("g")
        alphar.append({"type": f"ResidualHelmholtz{kind}", **block})
    ideal = equation.ideal
    # CoolProp's only tau ln tau is the 1/T term of cp0. Integrated from T0 = Tc, it brings tau - 1 with it.
    alpha0: list[Toml] = [
        {"type": "Lead", "a1": ideal.a1 - ideal.tau_log_tau, "a2": ideal.a2 + ideal.tau_log_tau},
        {"type": "LogTau", "a": ideal.log_tau},
    ]
    if ideal.tau_log_tau:
        alpha0.append(
            {
                "type": "CP0PolyT",
                "c": [-ideal.tau_log_tau * equation.T_r],
                "t": [-1],
                "Tc": equation.T_r,
                "T0": equation.T_r,
            }
        )
    for kind, pairs in (("Power", ideal.power), ("PlanckEinstein", ideal.planck_einstein)):
        if pairs:
            alpha0.append({"type": kind, "n": [n for n, _ in pairs], "t": [t for _, t in pairs]})
    extras: Toml = {}
    for name, ancillary in model.ancillaries.items():
        extras[_ANCILLARIES[name]] = {
            "type": "rhoLnoexp" if ancillary.form == "1 + S" else "pV" if name == "p" else "rhoV",
            "description": f"{name} over its reducing value is {ancillary.form}, with S = sum(n (1 - T/T_r)^t)",
            "using_tau_r": ancillary.form == "exp(S Tc/T)",
            "T_r": ancillary.T_r,
            "Tmin": limits.T_min,
            "Tmax": ancillary.T_r,
            "reducing_value": ancillary.value_r,
            "n": ancillary.n.tolist(),
            "t": ancillary.t.tolist(),
        }
    if limits.melting and len({part.form for part in limits.melting.parts}) > 1:
        warn("the melting line is left out: CoolProp needs one form for all its parts")
    elif limits.melting:
        kind = next(kind for kind, form in _MELTING.items() if form == limits.melting.parts[0].form)
        parts = []
        for part in limits.melting.parts:
            # A sum of Simon terms is a reduced polynomial, but CoolProp's Simon form has room for one.
            terms = (
                {"a": part.a[0], "c": part.t[0]} if kind == "Simon" else {"a": part.a.tolist(), "t": part.t.tolist()}
            )
            parts.append({"T_0": part.T0, "p_0": part.p0, "T_min": part.T_min, "T_max": part.T_max, **terms})
        if kind == "Simon" and any(part.a.size > 1 for part in limits.melting.parts):
            warn("the melting line is left out: CoolProp's Simon form has one term")
        else:
            extras["melting_line"] = {"type": kind, "BibTeX": "", "T_m": -1, "parts": parts}
    liquid, vapor = state(T=limits.T_min, q=0), state(T=limits.T_min, q=1)
    critical = state(T=fluid.critical.T, q=0)
    reducing = critical | {"T": equation.T_r, "rhomolar": equation.rho_r}
    eos = {
        "BibTeX_EOS": model.name,
        "BibTeX_CP0": "",
        "citation": model.spec["citation"],
        "pseudo_pure": False,
        "gas_constant": equation.R,
        "molar_mass": equation.M,
        "acentric": _finite(acentric_factor(model.fluid)),
        "T_max": limits.T_max,
        "p_max": limits.p_max,
        "Ttriple": model.spec.get("stated", {}).get("T_triple", limits.T_min),
        "STATES": {"reducing": reducing, "sat_min_liquid": liquid, "sat_min_vapor": vapor},
        "alpha0": [block | {"type": f"IdealGasHelmholtz{block['type']}"} for block in alpha0],
        "alphar": alphar,
        "SUPERANCILLARY": superancillary(fluid, limits.T_min),
    }
    info = {"NAME": document["name"], "CAS": document.get("cas", document["name"]), "REFPROP_NAME": "N/A"}
    info |= {"ALIASES": document.get("aliases", []), "FORMULA": document.get("formula", "N/A")}
    states = {"critical": critical, "triple_liquid": liquid, "triple_vapor": vapor}
    return json.dumps({"INFO": info, "STATES": states, "ANCILLARIES": extras, "EOS": [eos]}, indent=1) + "\n"


def _finite(value: float) -> float:
    return value if math.isfinite(value) else 0.0
