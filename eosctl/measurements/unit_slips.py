"""Deviations that a wrong unit in one column would explain."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from eosctl.arrays import Array
from eosctl.measurements.data_sets import DataSet
from eosctl.measurements.points import calculated
from eosctl.substances.substance import Substance
from eosctl.tables.headers import Header
from eosctl.tables.quantities import SYSTEMS
from eosctl.tables.units import NO_AMOUNT, Basis, Unit

# For each kind of quantity, the units that papers and instruments use beside those of the systems.
_OTHER_UNITS = {
    "temperature": ["°R"],
    "pressure": ["kPa", "mbar", "atm", "mmHg", "barg", "psig", "kPa (g)", "MPa (g)"],
    "density": ["g/cm3", "mol/m3", "mol/cm3"],
    "volume": ["dm3/kg", "cm3/mol", "m3/mol"],
    "energy": ["kJ/mol", "kcal_IT/kg"],
    "entropy": ["kJ/(mol K)", "R"],
    "speed": ["km/s"],
    "B": ["dm3/mol", "m3/mol", "cm3/g"],
    "viscosity": ["mPa s", "uP"],
    "diffusivity": ["cm2/s"],
}
_SUSPECT, _FITS = 0.01, 0.05  # median relative deviations: worse than most data; and no worse than poor ones
_GAIN = 10  # by which a unit must cut that median, so that chance does not suggest one
_SAMPLE = 40  # points, spread over the set


class UnitSlip(NamedTuple):
    header: Header
    unit: Unit  # in which the column fits
    deviation: float  # the median then, relative

    @property
    def factor(self) -> float:
        """Between the two units, if it is a power of ten; else 0."""
        old, new = self.header.unit, self.unit
        assert old
        decades = abs(np.log10(new.to_si(1.0, NO_AMOUNT) / old.to_si(1.0, NO_AMOUNT)))
        return 10 ** round(decades) if not (old.zero or new.zero) and abs(decades - decades.round()) < 1e-9 else 0


def _median_deviation(values: Array, model_values: Array) -> float:
    return float(np.median(np.nan_to_num(np.abs(1 - model_values / values), nan=np.inf)))


def _reread(basis: Basis, values: Array, header: Header, unit: Unit) -> Array:
    """What the column's numbers are in SI, had it this unit. A volume stands for its density."""
    assert header.quantity
    assert header.unit
    power = -1 if header.quantity.kind == "volume" else 1
    return unit.to_si(header.unit.from_si(values**power, basis), basis) ** power


def unit_slip(model: Substance, data: DataSet) -> UnitSlip | None:
    """The one column and unit that explain most of a large deviation, if there are such."""
    points = data.usable().points
    if not (size := points.values.size):
        return None
    points, slips = points.subset(np.arange(size) % -(-size // _SAMPLE) == 0), []
    basis = model.at_points(points.z).basis
    # Any mixture's model may miss by some percent, and each wrong unit of an input would cost a search for its states.
    # ThermoML has one unit for T and one for p, so there that search is not made.
    is_costly = points.z is not None and (points.kind == "saturation" or bool(data.block))
    with np.errstate(all="ignore"):
        before = _median_deviation(points.values, as_read := calculated(model, points))
        if before < (_FITS * _GAIN if is_costly else _SUSPECT):
            return None
        for name in (points.name, *(() if is_costly and data.block else points.given)):
            header = data.headers[name]
            assert header.quantity
            others = map(header.quantity.parse_unit, _OTHER_UNITS.get(header.quantity.kind, ()))
            for unit in dict.fromkeys([*map(header.quantity.unit, SYSTEMS), *others]):
                if not unit.suits(basis):
                    continue
                if name == points.name:
                    trial = points._replace(values=_reread(basis, points.values, header, unit))
                else:
                    trial = points._replace(
                        given=points.given | {name: _reread(basis, points.given[name], header, unit)}
                    )
                own = as_read if is_costly and name == points.name else calculated(model, trial)
                slips.append(UnitSlip(header, unit, _median_deviation(trial.values, own)))
    best = min(slips, key=lambda slip: slip.deviation)
    return best if best.deviation < min(_FITS, before / _GAIN) else None
