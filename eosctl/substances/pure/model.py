"""One model of a fluid file, and the engine objects that it describes."""

from __future__ import annotations

import tomllib
from collections.abc import Collection, Iterable, Mapping
from functools import cached_property, partial
from typing import TYPE_CHECKING, NoReturn

import numpy as np

from eosctl.arrays import Array, Mask
from eosctl.engine import interface
from eosctl.engine.equations.ancillary import THETAS, Ancillary
from eosctl.engine.equations.cubic import LagoSoundSpeed
from eosctl.engine.equations.equation import Equation
from eosctl.engine.equations.families import DEFAULTS, FAMILIES
from eosctl.engine.equations.ideal import IdealGas
from eosctl.engine.equations.melting import MeltingLine, MeltingPart
from eosctl.engine.fluid import REFERENCES, Fluid
from eosctl.engine.pure.surface import PureSurface
from eosctl.engine.request import FlashOptions
from eosctl.engine.surface import Limits, Surface
from eosctl.engine.transport_values import models_for
from eosctl.errors import FluidError, InputError
from eosctl.substances.fluid_file.records import (
    CheckTable,
    Correction,
    Identity,
    Source,
    Stated,
    Uncertainties,
    Uncertainty,
)
from eosctl.substances.fluid_file.schema import changed, needed_format
from eosctl.substances.fluid_file.shapes import Printed, Toml, spelled
from eosctl.substances.helmholtz import vocabularies
from eosctl.substances.substance import Inputs, Solution, Substance
from eosctl.tables.vocabulary import Vocabulary

if TYPE_CHECKING:
    from eosctl.engine.transport_values import Transport
    from eosctl.substances.fluid_file.transport import Reference, TransportSource

# Fluid files use the papers' units.
MPA, MOL_DM3, G_MOL = 1e6, 1e3, 1e-3


def in_si(value: float, unit: float) -> float:
    """Scaled in decimal, so that 4.3 mol/dm3 is exactly 4300 mol/m3."""
    return float(f"{value * unit:.15g}") if float(f"{value:.15g}") == value else value * unit


def _column(rows: list[Toml], key: str) -> Array:
    return np.array([row[key] if key in row else DEFAULTS[key] for row in rows], float)


def term_columns(terms: Toml) -> dict[str, dict[str, Array]]:
    return {
        name: {key: _column(rows, key) for key in FAMILIES[name].parameters} for name, rows in terms.items() if rows
    }


def build_equation(spec: Toml) -> Equation:
    constants, table = spec["constants"], spec["ideal"]
    T_r = float(constants["T_r"])
    ideal = IdealGas(
        float(table["a1"]),
        float(table["a2"]),
        float(table["log_tau"]),
        float(table.get("tau_log_tau", 0)),
        tuple((float(row["n"]), float(row["t"])) for row in table.get("power", ())),
        tuple((float(row["n"]), float(row.get("b") or row["m"] / T_r)) for row in table.get("planck_einstein", ())),
    )
    with np.errstate(all="ignore"):
        for row in table.get("cp0_power", ()):
            ideal = ideal.with_cp0_power(row["c"], row["t"], np.float64(T_r))
        for kind in ("sinh", "cosh"):
            for row in table.get(kind, ()):
                ideal = ideal.with_hyperbolic(row["n"], row["m"] / T_r, kind == "cosh")
        families = term_columns(spec["residual"])
        sound_speed = LagoSoundSpeed(**spec["sound_speed"]) if "sound_speed" in spec else None
        M, rho_r = in_si(constants["M"], G_MOL), in_si(constants["rho_r"], MOL_DM3)
        return Equation(float(constants["R"]), M, T_r, rho_r, ideal, families, sound_speed)


def parsed_transport(table: Toml | str) -> Toml:
    """A shipped file's comes as text."""
    return tomllib.loads(table, parse_float=Printed)["transport"] if isinstance(table, str) else table


def _no_reference(name: str) -> NoReturn:
    raise FluidError(f"the reference fluid {name} cannot be opened for a model that was not looked up")


def _transport(table: Toml | str, reference: Reference, surface: Surface) -> Transport:
    from eosctl.substances.fluid_file.transport import build_transport

    return build_transport(parsed_transport(table), surface, reference)


def identity_of(document: Toml) -> Identity:
    full_name, formula, cas = (document.get(key, "") for key in ("full_name", "formula", "cas"))
    aliases, models = tuple(document.get("aliases", ())), tuple(document.get("models", ()))
    return Identity(document["name"], full_name, formula, cas, aliases, models)


def fit_settings(spec: Toml) -> Toml:
    return {key: value for key, value in spec.get("fit", {}).items() if not isinstance(value, list | dict)}


def _unit_of(key: str) -> float:
    return {"p": MPA, "rho": MOL_DM3}.get(key.partition("_")[0], 1.0)


class Model(Substance):
    """`spec` is the model's validated table, and `document` the file that holds it. Only `substances` reads those."""

    def __init__(
        self,
        document: Toml,
        name: str,
        spec: Toml,
        vapor_of: Model | None = None,
        open_reference: Reference = _no_reference,
    ) -> None:
        """`open_reference` gives the other fluids that its transport models name."""
        self.document, self.name, self.spec, self.vapor_of = document, name, spec, vapor_of
        self.label, self.open_reference = f"{document['name']}:{name}", open_reference
        self.identity = identity_of(document)

    def replaced(self, spec: Toml, name: str | None = None) -> Model:
        return Model(self.document, name or self.name, spec, self.vapor_of, self.open_reference)

    def renamed(self, name: str) -> Model:
        return self.replaced(self.spec, name)

    @property
    def basis(self) -> Equation:
        return self.equation

    def vocabularies(self) -> Mapping[str, Vocabulary]:
        return vocabularies.OF_BLEND if self.has_glide else vocabularies.OF_PURE_FLUID

    def kind_of(self, name: str, inputs: Collection[str]) -> str:
        return vocabularies.kind_of(name, inputs)

    def branches(self, inputs: Collection[str]) -> Mapping[str, str]:
        return vocabularies.branches(inputs)

    def solve(self, kind: str, inputs: Inputs, options: FlashOptions) -> Solution:
        if kind not in ("state", "saturation"):
            from eosctl.substances.helmholtz.formulas import Formulas

            return Formulas(self.fluid, inputs)
        from eosctl.substances.helmholtz.solution import FluidStates

        return FluidStates(self, self.fluid, self.uncertainties, inputs, options)

    def footnotes(self, names: Collection[str]) -> list[str]:
        zero = [f"Zero of h and s: {self.reference}"] if any(map(vocabularies.depends_on_zero, names)) else []
        return [*zero, self.source.citation]

    def lacks(self, names: Iterable[str]) -> str:
        for name in models_for(names):
            if name not in self.transport_sources:
                return f"{self.identity.name} has no model of {name.replace('_', ' ')}{self.why_no_transport(name)}"
        return ""

    def estimates(self, names: Iterable[str]) -> list[str]:
        return [
            f"the {name.replace('_', ' ')} of {self.identity.name} is an estimate; see `eosctl info`"
            for name in models_for(names)
            if name in self.transport_sources and self.transport_sources[name].estimate
        ]

    def states_uncertainty(self, name: str) -> bool:
        from eosctl.substances.helmholtz.uncertainty import may_be_stated

        return may_be_stated(self.uncertainties, name)

    def is_beyond_range(self, T: Array, p: Array) -> Mask:
        return self.surface.range_status(T, p) > 0

    def is_near_critical(self, T: Array, rho: Array) -> Mask:
        from eosctl.substances.helmholtz.uncertainty import in_critical_region

        return in_critical_region(self.surface.pseudocritical, T, rho)

    def opened(self) -> Model:
        """A mixture without its fractions."""
        return self

    def same_as(self, other: Model) -> bool:
        return self.spec == other.spec

    @cached_property
    def source(self) -> Source:
        spec, melting = self.spec, self.spec.get("melting", ())
        return Source(
            spec["citation"],
            spec.get("doi", ""),
            spec.get("transcription", ""),
            melting[0].get("citation", "known") if melting else "",
            tuple(spec.get("notes", ())),
            {family: len(rows) for family, rows in spec["residual"].items()},
            fit_settings(spec),
        )

    @cached_property
    def stated(self) -> Stated:
        return Stated(**{key: value * _unit_of(key) for key, value in self.spec.get("stated", {}).items()})

    @cached_property
    def uncertainties(self) -> Uncertainties:
        table, entries = self.spec.get("uncertainty", {}), []
        for row in table.get("values", ()):
            bounds = {key: in_si(value, _unit_of(key)) for key, value in row.items() if key.endswith(("_min", "_max"))}
            entries.append(Uncertainty(row["property"], row["region"], float(row["percent"]), **bounds))
        # A paper that gives the critical region a figure has said that its others do not hold there.
        apart = table.get("except_critical", False) or any(entry.region == "critical" for entry in entries)
        return Uncertainties(tuple(entries), table.get("note", ""), apart)

    @property
    def corrections(self) -> list[Correction]:
        rows = self.spec.get("corrections", ())
        return [
            Correction(row["where"], spelled(row["printed"]), spelled(row["used"]), row["evidence"]) for row in rows
        ]

    @property
    def checks(self) -> list[CheckTable]:
        return [CheckTable(**row) for row in self.spec.get("checks", ())]

    def stated_critical_table(self) -> CheckTable | None:
        """The stated critical point, to its printed digits."""
        stated, units = self.spec.get("stated", {}), {"T_critical": "K", "p_critical": "MPa", "rho_critical": "mol/dm3"}
        if not (names := [name for name in units if name in stated]):
            return None
        header, cells = [f"{name} [{units[name]}]" for name in names], [spelled(stated[name]) for name in names]
        return CheckTable("stated critical point", "published", f"{','.join(header)}\n{','.join(cells)}")

    def as_printed(self) -> Model:
        return self.replaced(changed(self.spec, {c["key"]: c["printed"] for c in self.spec.get("corrections", ())}))

    def stated_critical(self) -> tuple[float, float | None, float]:
        """The source's critical T, p and rho. Where it states no T or rho, the reducing one stands in."""
        stated, equation = self.stated, self.equation
        return stated.T_critical or equation.T_r, stated.p_critical, stated.rho_critical or equation.rho_r

    def alone(self) -> Toml:
        """A fluid file that holds only this model."""
        document = {"format": 1, **self.document, "models": {self.name: self.spec}}
        if table := self.transport_table:
            unchecked = {name: {k: v for k, v in spec.items() if k != "checks"} for name, spec in table.items()}
            document["transport"] = table if self._is_first else unchecked
        return document | {"format": needed_format(document)}

    @cached_property
    def equation(self) -> Equation:
        return build_equation(self.spec)

    @cached_property
    def limits(self) -> Limits:
        span, stated = self.spec["range"], self.spec.get("stated", {})
        parts = tuple(
            MeltingPart(
                part["form"],
                T_min=part["T_min"],
                T_max=part["T_max"],
                T0=part["T0"],
                p0=part["p0"] * MPA,
                a=_column(part["terms"], "a") * (MPA if part["form"] == "simon" else 1),
                t=_column(part["terms"], "t"),
            )
            for part in self.spec.get("melting", ())
        )
        return Limits(
            float(span["T_min"]),
            float(span["T_max"]),
            in_si(span["p_max"], MPA),
            MeltingLine(parts, any(part.get("estimate") for part in self.spec["melting"])) if parts else None,
            (self.vapor_of.label, self.vapor_of.surface) if self.vapor_of else None,
            float(stated.get("T_critical", np.nan)),
            *(stated.get(key, np.nan) * MPA for key in ("p_critical", "p_triple")),
        )

    @cached_property
    def surface(self) -> Surface:
        transport = partial(_transport, self.document.get("transport", {}), self.open_reference)
        surface = PureSurface(self.equation, self.limits, transport)
        surface.composition = self.composition
        return surface

    @cached_property
    def transport_table(self) -> Toml:
        return parsed_transport(self.document.get("transport", {}))

    @cached_property
    def transport_sources(self) -> dict[str, TransportSource]:
        """For each transport property that has a model."""
        from eosctl.substances.fluid_file.transport import transport_sources

        return transport_sources(self.transport_table)

    def why_no_transport(self, name: str) -> str:
        """To follow the words that there is no model of it."""
        return ""

    @property
    def _is_first(self) -> bool:
        return self.name == self.identity.models[0] and "fit" not in self.spec

    @property
    def transport_checks(self) -> list[CheckTable]:
        """They belong to the file's first equation."""
        sources = self.transport_sources.values() if self.transport_table and self._is_first else ()
        return [check for source in sources for check in source.checks]

    @property
    def unchecked_transport(self) -> list[str]:
        """The transport models that have no check value, neither of their own nor under one of the equations."""
        tables = [check["table"] for spec in self.document["models"].values() for check in spec.get("checks", ())]
        return [
            name
            for name, source in self.transport_sources.items()
            if not source.checks and not any(name in table for table in tables)
        ]

    @property
    def reference(self) -> str:
        return str(self.spec.get("reference_state", "not stated"))

    @cached_property
    def fluid(self) -> Fluid:
        return Fluid(self.document["name"], self.name, self.surface, self.reference)

    @cached_property
    def ancillaries(self) -> dict[str, Ancillary]:
        return {
            name: Ancillary(
                table["form"],
                float(table["T_r"]),
                table["value_r"] * (MPA if name == "p" else MOL_DM3),
                _column(table["terms"], "n"),
                _column(table["terms"], "t"),
                table.get("theta", THETAS[0]),
                table.get("T_min", 0.0),
                table.get("T_max", np.inf),
            )
            for name, table in self.spec.get("ancillaries", {}).items()
        }

    def shifted(self, dh: float, ds: float) -> Model:
        """The model with dh added to every enthalpy and ds to every entropy, in molar SI."""
        old, new, table = self.equation.ideal, self.equation.shifted(dh, ds).ideal, self.spec["ideal"]
        constants = {"ideal.a1": table["a1"] + (new.a1 - old.a1), "ideal.a2": table["a2"] + (new.a2 - old.a2)}
        return self.replaced(changed(self.spec, constants))

    def with_reference(self, name: str | None) -> Model:
        """With its zero of h and s moved to a convention, if one is named."""
        if name is None or name == "components":
            return self
        return self.shifted(*interface.reference_offsets(self.fluid, name)).labelled(name)

    def labelled(self, reference: str) -> Model:
        """With another name for its zero. That leaves a pure fluid's as it is; a blend finds its own by the name."""
        return self.replaced(self.spec | {"reference_state": reference})

    def reference_met(self) -> str | None:
        """The convention for the zero of h and s that the equation meets, if any."""
        for name in REFERENCES:
            try:
                dh, ds = interface.reference_offsets(self.fluid, name)
            except InputError:
                continue
            if abs(dh) < 5 * self.equation.M and abs(ds) < 0.05 * self.equation.M:  # to 0.01 kJ/kg, 0.0001 kJ/(kg K)
                return name
        return None
