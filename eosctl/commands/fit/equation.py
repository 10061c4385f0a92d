"""`fit coefficients` and `fit structure`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from eosctl.commands.fit.data import FitOptions, read_fit_data
from eosctl.commands.fit.report import finish
from eosctl.commands.progress import progress
from eosctl.errors import InputError, StateError
from eosctl.fitting.coefficients import fit_coefficients
from eosctl.fitting.constraints import Critical, critical_to_keep, penalties_from, stated_critical
from eosctl.fitting.coverage import gaps
from eosctl.fitting.fitted_model import fitted_model, record
from eosctl.fitting.holding import with_undetermined_held
from eosctl.fitting.parameters import free_parameters
from eosctl.fitting.regression import steers_search
from eosctl.fitting.structure import Settings, fit_structure, term_counts
from eosctl.measurements.remarks import hint_at_units
from eosctl.messages import note
from eosctl.substances.catalog import LoadOptions, find
from eosctl.substances.opening import open_model, pure
from eosctl.substances.pure.model import Model
from eosctl.tables.read.reader import ReadOptions


def _note_unused(parent: Model, model: Model, held: Critical | None) -> None:
    """The stated values that the fit has not held."""
    if not model.surface.has_boundary:
        return
    if (stated := parent.stated.p_critical) and not (held and held.p):
        note(
            f"the critical pressure is not held: it is {model.surface.critical.p / 1e6:.7g} MPa, where"
            f" {stated / 1e6:.7g} is stated; --critical T,p,rho holds it"
        )
    if stated := parent.stated.p_triple:
        note(f"the stated triple-point pressure, {stated:.6g} Pa, is not fitted; to use it, add it to the data")


class DescentOptions(NamedTuple):
    critical: str | None  # what to hold of the critical point
    least_squares: bool
    max_steps: int

    def recorded(self, held: Critical | None) -> dict[str, object]:
        critical = held.describe() if held else "none"
        return {"critical": critical, "robust": not self.least_squares, "max_steps": self.max_steps}


def adjust_coefficients(
    fluid: str,
    files: Sequence[str],
    free: Sequence[str],
    fix: Sequence[str],
    no_penalties: bool,
    descent: DescentOptions,
    options: FitOptions,
    loading: LoadOptions,
    reading: ReadOptions,
) -> int:
    parent, (critical, least_squares, max_steps) = pure(open_model(fluid, loading), "fit"), descent
    data = read_fit_data(parent, files, options, reading)
    hint_at_units(parent, data.everything)
    held = critical_to_keep(parent, None if critical is None else set(critical.split(",")) - {"none"})
    parameters, penalties = free_parameters(parent, free, fix), [] if no_penalties else penalties_from(parent)
    with progress(None) as advance:
        fit = fit_coefficients(parent, data.fitted, parameters, held, penalties, not least_squares, max_steps, advance)
        fit = with_undetermined_held(parent, fit, held, penalties, not least_squares, max_steps)
    settings = {"free": free, "fix": fix, "penalties": not no_penalties, "as_printed": loading.as_printed}
    notes = record("coefficients", parent, data.everything, options.recorded | descent.recorded(held) | settings)
    model = fitted_model(parent, fit.model, options.name)
    _note_unused(parent, model, held)
    return finish(parent, model, fit, data, notes, options)


def find_structure(
    fluid: str,
    files: Sequence[str],
    terms: int | None,
    generations: int,
    descent: DescentOptions,
    options: FitOptions,
    reading: ReadOptions,
) -> int:
    outline = pure(find(fluid, warn=note, outline=True), "fit")
    if outline.vapor_of:
        raise InputError(
            "the search makes an equation for both phases, so FLUID's range must not be for the vapour only"
        )
    data = read_fit_data(outline, files, options, reading)
    held = stated_critical(outline, descent.critical.split(",") if descent.critical else None)
    if late := sorted({item.data.property for item in data.fitted if not steers_search(item.data.property)}):
        note(f"{', '.join(late)} cannot steer the search for the terms, and counts only in the fit that follows")
    counts = (terms,) if terms else term_counts(data.fitted)
    for terms in counts:
        search = Settings(terms, generations, descent.max_steps, options.seed, not descent.least_squares)
        try:
            with progress(1) as advance:
                found, fit = fit_structure(outline, data.fitted, held, search, advance)
            if not fit.trouble or terms == counts[-1]:
                break
            note(f"with {terms} terms, {fit.trouble}; trying {counts[-1]}")
        except StateError:
            if terms == counts[-1]:
                raise
    settings = options.recorded | descent.recorded(held) | {"terms": terms, "generations": generations}
    notes = record("structure", outline, data.everything, settings)
    model = fitted_model(outline, fit.model, options.name, held)
    _note_unused(outline, model, held)
    if model.reference != outline.reference and model.surface.has_boundary:
        note(f"the fluid has no {outline.reference} state, so the zero of h and s is {model.reference}")
    cautions = list(gaps(model, data.counted))
    return finish(found.renamed("the search's best"), model, fit, data, notes, options, cautions)
