"""For each pair that `search` solves, the solvers to try in turn: the quick ones first, and the bracketed ones last."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from eosctl.arrays import Array, Index
from eosctl.engine.boundary import Boundary
from eosctl.engine.flash import bracketed
from eosctl.engine.flash.newton.isobar_isentrope import quick_isentrope, quick_isobar
from eosctl.engine.flash.newton.starting_values import table_for
from eosctl.engine.request import InputPair
from eosctl.engine.surface import Surface
from eosctl.engine.variables import Candidates, Variables

Search = Callable[[Array, Array], Candidates]


class Stage(NamedTuple):
    solve: Search
    extrapolate: bool = False  # it searches beyond the range, for the points that have no solution so far
    in_range: bool = False  # beyond the range it may miss a second solution, so what it finds there is dropped
    ambiguous: Callable[[Array, Array], Index] | None = None  # the points that are known to be so without a search


def _quality(boundary: Boundary, name: str, quality: str) -> Iterator[Stage]:
    if name == "T":
        yield Stage(lambda T, q: boundary.isotherm(T).inside(quality, q))
    elif name == "p":
        yield Stage(lambda p, q: boundary.isobar(p, True).inside(quality, q))
    else:
        yield Stage(lambda value, q: boundary.quality_line(name, value, quality, q, False))
        yield Stage(lambda value, q: boundary.quality_line(name, value, quality, q, True), extrapolate=True)


def _within_bounds(surface: Surface, extrapolate: bool, h: Array, s: Array) -> Candidates:
    from eosctl.engine.flash.hs_bounds import EnthalpyBounds

    i = table_for(surface, EnthalpyBounds, extrapolate)(h, s).nonzero()[0]
    return (
        bracketed.isentrope(surface, h[i], s[i], extrapolate).among(i)
        if i.size
        else Candidates(i, Variables.unknown(0))
    )


def _isentrope(surface: Surface) -> Iterator[Stage]:
    for extrapolate in (False, True):
        yield Stage(partial(surface.boundary.isentrope, extrapolate=extrapolate), extrapolate)
        if surface.has_dome or not extrapolate:
            yield Stage(partial(quick_isentrope, surface, extrapolate=extrapolate), extrapolate)
        if surface.has_dome:
            yield Stage(partial(_within_bounds, surface, extrapolate), extrapolate)
        else:
            yield Stage(partial(bracketed.isentrope, surface, extrapolate=extrapolate), extrapolate)


def _quick(surface: Surface, first: str, second: str) -> Iterator[Stage]:
    if first == "p" and second != "rho":
        yield Stage(lambda p, value: quick_isobar(surface, p, second, value))
        return
    from eosctl.engine.flash.newton.isochore import quick_isochore
    from eosctl.engine.flash.newton.isotherm import quick_isotherm, with_two_roots

    if first == "rho" and surface.has_boundary:
        yield Stage(lambda rho, value: quick_isochore(surface, rho, second, value), in_range=True)
    elif first == "p" and surface.has_dome:
        yield Stage(lambda p, rho: quick_isochore(surface, rho, "p", p), in_range=True)
    elif first == "T" and surface.has_dome:
        yield Stage(
            lambda T, value: quick_isotherm(surface, T, second, value),
            in_range=True,
            ambiguous=lambda T, value: with_two_roots(surface, T, second, value),
        )


def stages(surface: Surface, pair: InputPair, molar: bool) -> Iterator[Stage]:
    first, second = pair
    if second == "q":
        yield from _quality(surface.boundary, first, "q_molar" if molar else "q")
    elif first == "h":
        yield from _isentrope(surface)
    else:
        yield from _quick(surface, first, second)
        line = {"T": bracketed.isotherm, "p": bracketed.isobar, "rho": bracketed.isochore}[first]
        yield Stage(lambda x, y: line(surface, x, second, y, False))
        yield Stage(lambda x, y: line(surface, x, second, y, True), extrapolate=True)
