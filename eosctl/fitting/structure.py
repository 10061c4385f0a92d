"""Find an equation's terms from data alone, by the method of Astina and Alfisahri (2023)."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from eosctl.arrays import Array, Index
from eosctl.engine.variables import show_si
from eosctl.errors import EosctlError, InputError, StateError
from eosctl.fitting.bank import BANK, residual_table
from eosctl.fitting.coefficients import Fit, Penalty, fit_coefficients
from eosctl.fitting.constraints import Behaviour, Critical
from eosctl.fitting.genetic import RIDGE, Fitness, evolve, random_population
from eosctl.fitting.ideal_gas import planck_einstein
from eosctl.fitting.objective import Objective, offset_slopes, with_full_uncertainties, with_input_uncertainties
from eosctl.fitting.parameters import free_parameters, has_free
from eosctl.fitting.regression import Regression
from eosctl.fitting.screening import Discounts, Screen
from eosctl.fitting.shape import Shape
from eosctl.fitting.weights import Weighted
from eosctl.judging.audit import Audit
from eosctl.judging.finding import FAIL
from eosctl.messages import Advance
from eosctl.substances.formats.outline import has_cp0
from eosctl.substances.pure.derived import with_planck_einstein, with_terms
from eosctl.substances.pure.model import Model

_ROUNDS = 12  # of linearising again about the best equation so far
_TRIED = 10  # of a round's fittest, for one with a saturation curve
_THIN = 270  # points: fifteen for each of 18 terms
_POLISHED = 4  # the most structures to polish, until one passes the audit


def term_counts(sets: Sequence[Weighted]) -> tuple[int, ...]:
    """To try in turn. Terms that the data do not fix follow their scatter, and go astray between and beyond them."""
    caloric = any(item.data.property.split("_")[0] in ("w", "cv", "cp", "c") for item in sets)
    return (18, 12) if caloric and sum(item.sigma.size for item in sets) >= _THIN else (12, 10)


class Settings(NamedTuple):
    terms: int
    generations: int
    iterations: int
    seed: int
    robust: bool


def _failures(model: Model) -> list[str]:
    return [
        f"{finding.check}: {finding.finding}" for finding in Audit(model, show_si).findings() if finding.verdict == FAIL
    ]


def _with_ideal_gas(outline: Model, sets: Sequence[Weighted], robust: bool) -> Model:
    """cp0 data make the ideal gas, or else adjust the outline's."""
    if not (own := [item for item in sets if item.data.property == "cp0"]):
        if not has_cp0(outline):
            raise InputError(f"{outline.label} has no ideal gas; add a file of T and cp0 to the data")
        return outline
    if not has_cp0(outline):
        T, cp0, sigma = np.hstack([[i.data.points.given["T"], i.data.points.values, i.sigma] for i in own])
        if (cp0 < 2.49 * outline.equation.R).any():
            raise InputError(f"{own[0].data.path}: no gas has a cp0 below 2.5 R; check the unit, and M")
        cp0 /= outline.equation.R
        outline = with_planck_einstein(outline, *planck_einstein(T, cp0, sigma * cp0))
    if not has_free(outline, "cp0"):
        return outline
    return fit_coefficients(outline, own, free_parameters(outline, ["cp0"], ["coefficients"]), None, (), robust).model


def _screened(screen: Screen, design: Array, wanted: Array, subset: Index) -> Discounts:
    return screen(np.vstack([design[:, subset], RIDGE * np.eye(subset.size)]), np.append(wanted, 0.0 * subset))


def _search(
    outline: Model, sets: Sequence[Weighted], regression: Regression, settings: Settings, advance: Advance
) -> tuple[list[Model], Discounts]:
    """The best equation of each round, and what the last round found in the data."""
    rng, found, current = np.random.default_rng(settings.seed), list[Model](), None
    population = random_population(len(BANK), settings.terms, rng)
    for done in range(_ROUNDS):
        # The early equations are rough, and their misses are no set's scatter.
        widened = with_full_uncertainties if done >= _ROUNDS // 2 else with_input_uncertainties
        weighted = widened(found[-1], sets) if found else sets
        screen = Screen(weighted, offset_slopes(found[-1] if found else None, weighted), settings.robust)
        (design, wanted), bounds = regression.rows(current, weighted), regression.inequalities(current)
        if not current:
            population = evolve(Fitness(design, wanted, *bounds), population, len(BANK), 3, rng)
        screening = _screened(screen, design, wanted, population[0])
        # Outliers lose less weight than in the end, or a region that these terms cannot follow would be given up.
        factors = np.pad(screening.weights**0.25, (0, wanted.size - screening.weights.size), constant_values=1.0)
        wanted[: screening.shifts.size] -= screening.shifts
        fitness = Fitness(design * factors[:, None], wanted * factors, *bounds)
        population = evolve(fitness, population, len(BANK), -(-settings.generations // _ROUNDS), rng)
        fittest = zip(population[:_TRIED], fitness.solve(population[:_TRIED])[1], strict=True)
        trials = [with_terms(outline, residual_table(subset, n)) for subset, n in fittest]
        sound = next(filter(regression.is_sound, trials), None)
        found += [sound] if sound else []
        current = sound or trials[0]
        advance(0.5 * (done + 1) / _ROUNDS, "searching")
    return found, screening


def fit_structure(
    outline: Model, sets: Sequence[Weighted], critical: Critical, settings: Settings, advance: Advance = lambda *_: None
) -> tuple[Model, Fit]:
    """The search's best equation, and that equation after a nonlinear fit of its coefficients and exponents.

    Of `outline`, only the constants, the range and the ideal gas are used.
    """
    with np.errstate(all="ignore"):
        outline = _with_ideal_gas(outline, sets, settings.robust)
        regression = Regression(outline, sets, critical)
        found, screening = _search(outline, sets, regression, settings, advance)
        shape = Shape(outline.equation, critical.T, critical.rho, regression.acentric)
        weighted = with_full_uncertainties(found[-1], sets) if found else sets

        def rank(model: Model) -> tuple[int, float]:
            """One measure for all, whatever each has taken for outliers."""
            misfit = screening.loss(Objective(model, weighted, critical)(model))
            return len(_failures(model)), misfit + float(np.sum(shape(model.equation) ** 2))

        def polished(start: Model, iterations: int) -> Fit:
            groups = ["exponents", *(["cp0"] if any(item.data.property == "cp0" for item in sets) else [])]
            free = [group for group in groups if has_free(start, group)]
            parameters = free_parameters(start, free, ["residual.power.1.t"])
            penalties: list[Penalty] = [Behaviour(start), shape]

            def report(share: float, text: str) -> None:
                advance(0.5 + share / 2, f"polishing; {text}")

            return fit_coefficients(start, sets, parameters, critical, penalties, settings.robust, iterations, report)

        results = []
        for start in sorted(found, key=rank)[:_POLISHED]:
            try:
                fit = polished(start, settings.iterations)
                results.append((rank(fit.model), start, fit))
                if len(_failures(start)) < results[-1][0][0]:  # the polish has spoiled it
                    fit = polished(start, 0)
                    results.append((rank(fit.model), start, fit._replace(trouble="the nonlinear fit made it worse")))
                    continue
            except EosctlError:
                continue
            if not results[-1][0][0]:
                break
    if not results:
        raise StateError(
            "the search found no equation that has every measured state; check the data and the critical point,"
            " or try another --seed"
        )
    _, start, fit = min(results, key=lambda result: result[0])
    if failures := _failures(fit.model):
        fit = fit._replace(trouble=f"the equation fails the audit ({failures[0]})")
    return start, fit
