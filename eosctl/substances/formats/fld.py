"""Read REFPROP's .FLD files: Helmholtz equations with their ideal-gas blocks, ancillaries and melting line."""

from __future__ import annotations

import math
import re
from functools import partial

import numpy as np

from eosctl.engine import interface
from eosctl.engine.variables import Caloric, ideal_gas
from eosctl.errors import FluidError
from eosctl.messages import Note
from eosctl.substances.fluid_file.shapes import MAX_TERMS, Toml
from eosctl.substances.formats.common import add_term, assemble, checked, numbered, tidy
from eosctl.substances.pure.model import Model

KPA = 1e-3  # in MPa
ANCILLARY_BLOCKS = {"p": "PS", "rho_liq": "DL", "rho_vap": "DV"}
# Codes 1, 3 and 5 of PS, DL and DV. The even code after each divides the exponents by 2 (PS) or by 3.
ANCILLARY_FORMS = ("1 + S", "exp(S)", "exp(S Tc/T)")


class _Section:
    """The lines of one section, read in order. Comments are kept apart."""

    def __init__(self, tag: str, lines: list[tuple[int, str]]) -> None:
        self.tag = tag
        self.remarks = [line.strip() for _, line in lines if line.strip().startswith(("?", ":"))]
        self._lines = [(number, line.split("!")[0].strip()) for number, line in lines]
        self._lines = [(number, line) for number, line in self._lines if line and line[0] not in "?:"]
        first = next((line.strip() for _, line in lines if line.strip()), "")
        self.code, self.title = first[:3].strip().upper(), first[3:].strip(" !\t")
        self._next = 1

    def restart(self, skip: int = 0) -> _Section:
        self._next = 1 + skip
        return self

    def text(self) -> str:
        if self._next >= len(self._lines):
            raise FluidError(f"the block {self.code or self.tag} ends too early")
        self._next += 1
        return self._lines[self._next - 1][1]

    def numbers(self, count: int, pad: int = 0) -> list[float]:
        """At least `count` numbers from the next line, and zeros up to `pad`."""
        text = self.text()
        try:
            values = [float(word) for word in re.sub("[dD]", "e", text).replace("\u2212", "-").split()]
        except ValueError:
            values = []
        if len(values) < count or not all(map(math.isfinite, values)):
            raise FluidError(f"line {self._lines[self._next - 1][0]}: expected {count} numbers, found {text!r:.60}")
        return values + [0.0] * (pad - len(values)) if pad else values[:count]

    def counts(self, pad: int) -> list[int]:
        counts = self.numbers(1, pad)
        if not all(0 <= count <= MAX_TERMS and count.is_integer() for count in counts):
            raise FluidError(f"line {self._lines[self._next - 1][0]}: term counts must be from 0 to {MAX_TERMS}")
        return [int(count) for count in counts]


def read_fld(text: str, wanted: str | None, warn: Note) -> Toml:
    sections: list[tuple[str, list[tuple[int, str]]]] = [("", [])]
    for number, line in enumerate(text.split("\n"), 1):
        if match := re.match(r"\s*([#@][A-Za-z]{2,3})\b", line):
            if match[1].upper() == "@END":
                break
            sections.append((match[1].upper(), []))
        else:
            sections[-1][1].append((number, line))
    top = [line.split("!")[0].strip() for _, line in sections[0][1] if line.strip()]
    if len(top) < 14:
        raise FluidError("it does not start with the 14 lines of a REFPROP fluid's header")
    formula = re.search(r"\{(\w+)\}", "".join(line for _, line in sections[0][1][:4]))
    header = {"name": top[0], "full_name": top[2], "formula": formula[1] if formula else top[3], "cas": top[1]}
    header = {key: value for key, value in header.items() if value.strip("?")}
    blocks = [_Section(tag, lines) for tag, lines in sections[1:]]
    equations = sorted((block for block in blocks if block.tag[1:] == "EOS"), key=lambda block: block.tag != "#EOS")
    names = [_name(eos) for eos in equations]
    if wanted and wanted.lower() not in ("all", *numbered(names)):
        released = [_released_name(eos) for eos in equations]
        names = released if wanted.lower() in numbered(released) else names
    converters = [(name, partial(_model, eos, blocks, top, warn)) for name, eos in zip(names, equations, strict=True)]
    try:
        return assemble(header | ({"aliases": [top[4]]} if top[4].strip("?") else {}), converters, wanted, warn)
    except ArithmeticError as error:
        raise FluidError(f"a constant is zero or too large ({error})") from None


def _name(eos: _Section) -> str:
    """`... of Richter et al. (2011)` becomes `richter2011`, and `...; de Reuck & Craven (1993)` `dereuck1993`."""
    match = re.search(r".*(?: of|;) (?!state)((?:(?:de|van|von|da|di|le) )*[^\s,]+)[^;]*?\((\d{4})\)", eos.title)
    return _plain("".join(match.groups()) if match else eos.code)


def _released_name(eos: _Section) -> str:
    """What the first release called it, which still finds it."""
    match = re.search(r".* of ([^\s,]+).*?\((\d{4})\)", eos.title)
    return _plain("".join(match.groups()) if match else eos.code)


def _plain(name: str) -> str:
    return re.sub(r"[^a-z0-9]", "", name.lower()) or "imported"


def _model(eos: _Section, blocks: list[_Section], top: list[str], warn: Note) -> Model:
    if not eos.code.startswith("FE"):
        raise FluidError(f"the block {eos.code} is not a Helmholtz equation (FEQ), and is not supported")
    T_min, T_max, p_max, _ = (eos.numbers(1)[0] for _ in range(4))
    pointer = eos.text()[:3].upper()
    M, T_triple, *_ = (eos.numbers(1)[0] for _ in range(6))
    (T_c, p_c, rho_c), (T_r, rho_r), (R,) = eos.numbers(3), eos.numbers(2), eos.numbers(1)
    residual = _residual(eos)
    ideal = next((block for block in blocks if block.tag[1:] == "AUX" and block.code == pointer), None)
    if not ideal or pointer[:2] not in ("CP", "PH") or min(T_r, R) <= 0:
        raise FluidError(f"the ideal-gas block {pointer} is {'not supported' if ideal else 'missing'}")
    stated = {"T_critical": T_c, "p_critical": tidy(p_c * KPA), "rho_critical": rho_c, "T_triple": T_triple}
    doi = next((line[5:].strip() for line in eos.remarks if line.upper().startswith(":DOI:")), "")
    spec: Toml = {
        "citation": eos.title.rstrip(".") or "not stated",
        **({"doi": doi} if doi else {}),
        "transcription": "a REFPROP fluid file",
        "constants": {"M": M, "R": R, "T_r": T_r, "rho_r": rho_r},
        "range": {"T_min": T_min, "T_max": T_max, "p_max": tidy(p_max * KPA)},
        "stated": {key: value for key, value in stated.items() if value > 0},
        "ideal": _heat_capacity(ideal.restart(4), R) if pointer[:2] == "CP" else _helmholtz(ideal.restart(4), T_r),
        "residual": residual,
    }
    for block in blocks:
        name = next((name for name, tag in ANCILLARY_BLOCKS.items() if block.tag == f"#{tag}"), None)
        if name and eos.tag == "#EOS" and re.fullmatch(r"..[1-6]", block.code):
            spec.setdefault("ancillaries", {})[name] = _ancillary(block.restart(4), name)
        elif block.tag == "#MLT" and (melting := _melting(block)):
            spec["melting"] = [melting]
        elif block.tag == "#MLT" or (name and eos.tag == "#EOS"):
            effect = "no property depends on it" if name else "solid states will not be recognised"
            warn(note := f"The block {block.code} was not converted; {effect}.")
            spec.setdefault("notes", []).append(note)
    model = checked(top[0], spec)
    return model.shifted(*_offsets(model, top)) if pointer[:2] == "CP" else model


def _residual(eos: _Section) -> Toml:
    plain, plain_width, bells, bell_width, gao, gao_width, *others = eos.counts(12)
    if any(others[::2]):
        raise FluidError(f"{eos.code} has a fourth group of terms, which is not supported")
    if (plain and plain_width not in (4, 5)) or (bells and bell_width < 9) or (gao and gao_width < 10):
        raise FluidError(f"{eos.code} has terms with an unsupported number of coefficients")
    residual: Toml = {}
    for _ in range(plain):
        add_term(residual, "exponential", **dict(zip("ntdlg", eos.numbers(plain_width), strict=False)))
    for k in range(bells + gao):
        n, t, d, l, m, eta, beta, gamma, epsilon, *tail = eos.numbers(
            min(12, bell_width if k < bells else gao_width), 12
        )
        bell = {"n": n, "t": t, "d": d, "gamma": gamma, "epsilon": epsilon}
        if k >= bells:
            add_term(residual, "gao_b", **bell, eta=eta, beta=beta, b=tail[0])
        elif all(tail):
            add_term(
                residual, "non_analytic", n=n, b=eta, beta=beta, A=gamma, C=epsilon, D=tail[0], B=tail[1], a=tail[2]
            )
        elif (l, m) == (2, 2) and not any(tail):
            add_term(residual, "gaussian", **bell, eta=0 - eta, beta=0 - beta)
        elif (eta, beta, gamma, epsilon) == (-1, -1, 0, 0) and l and m and not any(tail):
            add_term(residual, "lemmon2005", n=n, t=t, d=d, l=l, m=m)
        elif (m == 1 or not gamma) and l and m and not epsilon and not any(tail):
            n *= math.exp(-beta * gamma)
            add_term(residual, "double_exponential", n=n, t=t, d=d, gd=-eta, ld=l, gt=-beta, lt=m)
        else:
            raise FluidError(f"term {plain + k + 1} of {eos.code} is of a kind that is not supported")
    return residual


def _heat_capacity(block: _Section, R: float) -> Toml:
    (T_r, unit), (powers, vibrations, coshes, sinhs, *others) = block.numbers(2), block.counts(7)
    if any(others):
        raise FluidError(f"the block {block.code} has a fifth group of terms, which is not supported")
    rows = [block.numbers(2) for _ in range(powers + vibrations)]
    ideal = {
        "cp0_power": [{"c": tidy(c * unit / R / abs(T_r) ** t), "t": t} for c, t in rows[:powers]],
        "planck_einstein": [{"n": tidy(n * unit / R), "m": tidy(m * T_r)} for n, m in rows[powers:]],
    }
    for kind, count, sign in (("cosh", coshes, -1), ("sinh", sinhs, 1)):
        for c, *exponents in [block.numbers(5) for _ in range(count)]:
            # c x^-2 cosh(m x^-1)^-2, with x = T / T_r, is the cp0 of the term -(c / m^2) ln cosh(m / x).
            if exponents[0] != -2 or exponents[2:] != [-1, -2]:
                raise FluidError(f"a {kind} term of the block {block.code} has exponents that are not supported")
            row = {"n": tidy(sign * c * unit / R / exponents[1] ** 2), "m": tidy(exponents[1] * T_r)}
            ideal.setdefault(kind, []).append(row)
    return {"a1": 0.0, "a2": 0.0, "log_tau": -1.0} | {key: rows for key, rows in ideal.items() if rows}


def _helmholtz(block: _Section, T_r: float) -> Toml:
    logs, powers, vibrations, coshes, sinhs, *others = block.counts(8)
    if any(others):
        raise FluidError(f"the block {block.code} has a sixth group of terms, which is not supported")
    ideal: Toml = {"a1": 0.0, "a2": 0.0, "log_tau": sum(math.prod(block.numbers(2)) for _ in range(logs))}
    for n, t in [block.numbers(2) for _ in range(powers)]:
        if t in (0, 1):
            ideal["a2" if t else "a1"] += n
        else:
            ideal.setdefault("power", []).append({"n": n, "t": t})
    for n, b in [block.numbers(2) for _ in range(vibrations)]:
        ideal.setdefault("planck_einstein", []).append({"n": n, "b": -b})
    for kind, count in (("cosh", coshes), ("sinh", sinhs)):
        for n, b in [block.numbers(2) for _ in range(count)]:
            ideal.setdefault(kind, []).append({"n": n, "m": b * T_r})
    return ideal


def _offsets(model: Model, top: list[str]) -> tuple[float, float]:
    """A cp0 block fixes no zero for h and s; the header's default reference state does."""
    code = top[13][:3].upper()
    if code in ("IIR", "NBP", "ASH"):
        return interface.reference_offsets(model.fluid, "ASHRAE" if code == "ASH" else code)
    if code not in ("OT0", "OTH"):
        raise FluidError(f"the reference state {code} is not supported")
    T, p, h, s = _Section("header", [(14, "header"), (15, "".join(top[14:15]))]).numbers(4)
    at = np.array([T]), np.array([1e3 * p])
    with np.errstate(all="ignore"):
        if code == "OT0":
            found = ideal_gas(model.equation, *at)
        else:
            # A pressure of -1 or -2 stands for the saturated liquid or vapour.
            state = model.fluid.state(T=T, **({"p": 1e3 * p} if p > 0 else {"q": -1 - p}), extrapolate=True)  # type: ignore[arg-type]
            found = Caloric(np.array([state.h]), np.array([state.s]))
    return h - float(found.h[0]), s - float(found.s[0])


def _ancillary(block: _Section, name: str) -> Toml:
    (T_r, value), count = block.numbers(2), block.counts(6)[0]
    form, divided = divmod(int(block.code[2]) - 1, 2)
    divisor = (2 if name == "p" else 3) if divided else 1
    terms = [{"n": n, "t": t / divisor} for n, t in (block.numbers(2) for _ in range(count))]
    return {
        "form": ANCILLARY_FORMS[form],
        "T_r": T_r,
        "value_r": tidy(value * (KPA if name == "p" else 1)),
        "terms": terms,
    }


def _melting(block: _Section) -> Toml | None:
    """ML1, `p / p0 = sum a x^t + sum a (x - 1)^t` with x = T/T0; if there is a second sum, the first is constant."""
    if block.code != "ML1":
        return None
    T_min, T_max, _, _ = (block.restart(k).numbers(1)[0] for k in range(4))
    (T0, p0), (count, thetas, *others) = block.numbers(2), block.counts(6)
    if any(others):
        return None
    rows = [block.numbers(2) for _ in range(count)]
    if thetas:
        if any(t for _, t in rows) or not (start := math.fsum(a for a, _ in rows)):
            return None
        terms = [{"a": tidy(a / start), "t": t} for a, t in (block.numbers(2) for _ in range(thetas))]
        return {"form": "theta", "T_min": T_min, "T_max": T_max, "T0": T0, "p0": tidy(start * p0 * KPA), "terms": terms}
    terms = [{"a": tidy(a * p0 * KPA), "t": t} for a, t in rows if t]
    p_start = tidy(math.fsum(a for a, _ in rows) * p0 * KPA)
    return {"form": "simon", "T_min": T_min, "T_max": T_max, "T0": T0, "p0": p_start, "terms": terms}
