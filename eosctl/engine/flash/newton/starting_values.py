"""Coarse tables of starting values for Newton's method. They affect speed, never a result."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import Any, TypeVar

import numpy as np

from eosctl.arrays import Array, Mask
from eosctl.engine.density import density
from eosctl.engine.surface import Surface
from eosctl.engine.variables import Variables, homogeneous
from eosctl.numerics.floats import is_float, namespace

_ISOBARS, _SAMPLES, _COLUMNS, _ISENTROPES = 64, 16, 48, 96
_ISOCHORES = 192


def _between(a: Array, b: Array, c: Array, d: Array, down: Array, across: Array) -> Array:
    near = a + (b - a) * across
    return near + (c + (d - c) * across - near) * down


def _bilinear(tables: Array, row: Array, column: Array) -> list[Array]:
    """Each of `tables[k]` at fractional rows and columns, held at the edges."""
    xp, (_, rows, columns) = namespace(row), tables.shape
    row, column = xp.clip(row, 0.0, rows - 1.001), xp.clip(column, 0.0, columns - 1.001)
    if is_float(row):
        top, left = int(row), int(column)
        corners = tables[:, top : top + 2, left : left + 2].tolist()
        return [_between(a, b, c, d, row - top, column - left) for (a, b), (c, d) in corners]
    i, j = row.astype(np.intp), column.astype(np.intp)
    first, result = i * columns + j, []
    for table in tables.reshape(len(tables), -1):
        a, b, c, d = (table[offset:].take(first, mode="clip") for offset in (0, 1, columns, columns + 1))
        result.append(_between(a, b, c, d, row - i, column - j))
    return result


Tabulated = TypeVar("Tabulated")


def table_for(surface: Surface, kind: Callable[[Surface, Any], Tabulated], key: Hashable) -> Tabulated:
    """A table, built on first use."""
    if (kind, key) not in surface.tables:
        surface.tables[kind, key] = kind(surface, key)
    table: Tabulated = surface.tables[kind, key]
    return table


class Isobars:
    """Single-phase states along isobars, which crowd toward the critical pressure; cold half, then hot half.

    `extrapolate` ones reach as far as extrapolation does.
    """

    def __init__(self, surface: Surface, extrapolate: bool) -> None:
        self.T_low, T_high = surface.T_span(extrapolate)
        p_low = (
            surface.saturated(np.array([self.T_low]), "p").thin.item() if extrapolate else surface.boundary.lowest[1]
        )
        self.p_c, self.p_low = surface.boundary.highest[1], p_low * 1.001
        self.p_max = max(surface.p_top(extrapolate), 1.5 * self.p_c)
        self._ends = self._place(np.array([self.p_low, self.p_max])).tolist()
        place = np.linspace(self._ends[0], self._ends[1], _ISOBARS)
        root = np.sign(place) * np.sqrt(np.maximum((np.abs(place) + 0.1) ** 2 - 0.01, 0))
        self.p = self.p_c * np.exp(np.sign(root) * np.maximum(root**2, 0.005))
        edges = np.array(surface.boundary.isobar(self.p, extrapolate).ends("T")[0])
        cold, hot = np.where(np.isnan(edges), surface.critical.T, edges)[:, :, None]
        floor = np.minimum(self.T_low if extrapolate else surface.T_floor(self.p)[:, None], cold)
        share = np.linspace(0, 1, _SAMPLES) ** 2
        warm = hot * (T_high / hot) ** share if extrapolate else hot + (T_high - hot) * share
        T = np.hstack([cold + (floor - cold) * share[::-1], warm])
        liquid = np.tile(np.arange(2 * _SAMPLES) < _SAMPLES, _ISOBARS)
        p = self.p.repeat(2 * _SAMPLES)
        rho = density(surface, T.ravel(), p, liquid | (p > surface.boundary.cricondentherm.p))[0]
        at = homogeneous(surface.equation, T.ravel(), rho)
        self.states = Variables(*(a.reshape(T.shape) for a in at))
        solved = np.abs(at.p - p) < 1e-6 * rho * surface.equation.R * at.T * (1 + at.stiffness)
        self.sound = (solved & (at.stiffness > 0) & (at.cv > 0)).reshape(T.shape)

    def _place(self, p: Array) -> Array:
        xp = namespace(p)
        log = xp.log(p * (1 / self.p_c))
        place: Array = xp.copysign(xp.sqrt(abs(log) + 0.01) - 0.1, log)
        return place

    def row(self, p: Array) -> Array:
        row: Array = (self._place(p) - self._ends[0]) * ((_ISOBARS - 1) / (self._ends[1] - self._ends[0]))
        return row


class IsobarStarts:
    """T and rho from p and one of h, s and u, by the distance from the dome (or from the critical value above it)."""

    def __init__(self, surface: Surface, name: str) -> None:
        self._isobars = isobars = table_for(surface, Isobars, False)
        self._entropy = surface.equation.R if name == "s" else 0.0
        states, critical = isobars.states, surface.critical
        value = np.fmax.accumulate(states.value(name), axis=1)
        critical_value = homogeneous(surface.equation, np.array([critical.T]), np.array([critical.rho])).value(name)[0]
        ends = np.where(isobars.p[:, None] > isobars.p_c, critical_value, value[:, _SAMPLES - 1 : _SAMPLES + 1])
        self._critical_value, self._coldest = float(critical_value), float(ends[0, 1])
        self._spans = float(np.nanmin(value - ends[:, :1])), float(np.nanmax(value - ends[:, 1:]))
        self._tables = np.empty((2, 2 * _ISOBARS, _COLUMNS))
        share = np.linspace(1e-4, 1, _COLUMNS) ** 2
        for side in (0, 1):
            # On the hot side rho T / p varies slowly, and stays right below the lowest isobar.
            second = states.rho * states.T / isobars.p[:, None] if side else states.rho
            for k in range(_ISOBARS):
                for table, source in zip(self._tables, (states.T, second), strict=True):
                    at = ends[k, side] + self._spans[side] * share
                    table[side * _ISOBARS + k] = np.interp(at, value[k], source[k])

    def __call__(self, p: Array, value: Array, ends: Sequence[Array]) -> tuple[Array, Array]:
        """`ends` are the saturated values at p, where there are any. It takes floats too."""
        xp, isobars = namespace(p), self._isobars
        held = xp.clip(p, isobars.p_low, isobars.p_max)
        if self._entropy:
            value = value + self._entropy * xp.log(xp.minimum(p / held, 1.0))
        liquid, vapor = (xp.where(p > isobars.p_c, self._critical_value, end) for end in ends)
        cold = value < liquid
        distance = value - xp.where(p < isobars.p_low, self._coldest, xp.where(cold, liquid, vapor))
        column = xp.sqrt(xp.maximum(distance * xp.where(cold, 1 / self._spans[0], 1 / self._spans[1]), 0))
        row = xp.minimum(isobars.row(held), _ISOBARS - 1.001) + (1 - cold) * _ISOBARS
        T, second = _bilinear(self._tables, row, column * (_COLUMNS - 1))
        return T, xp.where(cold, second, second * p / T)


class IsentropeStarts:
    """T and rho from h and s."""

    def __init__(self, surface: Surface, extrapolate: bool) -> None:
        isobars = table_for(surface, Isobars, extrapolate)
        self._R, states = surface.equation.R, Variables(*np.where(isobars.sound, isobars.states, np.nan))
        s = np.linspace(np.nanmin(states.s), np.nanmax(states.s), _ISENTROPES)
        self._h_low = float(np.nanmin(states.h))
        self._h_unit = self._R * surface.critical.T * (5 if extrapolate else 1e3)
        columns = np.linspace(0, np.nanmax(self._column(states.h)), 2 * _COLUMNS)
        self._s, self._columns, h = s.tolist(), columns.tolist(), self._h_low + self._h_unit * np.expm1(columns)
        entropy = np.fmax.accumulate(np.nan_to_num(states.s, nan=-1e300), axis=1)
        sources = states.h, states.T, np.log(states.rho)
        crossing = np.array([[np.interp(s, entropy[k], source[k]) for k in range(_ISOBARS)] for source in sources])
        wet = (s > entropy[:, _SAMPLES - 1, None]) & (s < entropy[:, _SAMPLES, None])
        usable = ~wet & (s >= entropy[:, :1]) & (s <= entropy[:, -1:]) & np.isfinite(crossing).all(axis=0)
        # Below the lowest isobar the gas is ideal: its h fixes T, and its s then fixes rho.
        gas = [source[0, _SAMPLES:] for source in (*sources, states.s)]
        self._tables = np.full((2, s.size, h.size), np.nan)
        for k in range(s.size):
            thin = gas[3] <= s[k]
            start = gas[0][thin], gas[1][thin], (gas[2] + (gas[3] - s[k]) / self._R)[thin]
            line = np.hstack([start, crossing[:, usable[:, k], k]])
            if line.size:
                self._tables[:, k] = np.interp(h, line[0], line[1]), np.interp(h, line[0], line[2])

    def _column(self, h: Array) -> Array:
        """Nearly h itself within the range, and its logarithm far beyond."""
        column: Array = namespace(h).log1p((h - self._h_low) * (1 / self._h_unit))
        return column

    def __call__(self, h: Array, s: Array) -> tuple[Array, Array]:
        """It takes floats too."""
        xp, row = namespace(h), (s - self._s[0]) / (self._s[1] - self._s[0])
        T, log_rho = _bilinear(self._tables, row, self._column(h) / self._columns[1])
        return T, xp.exp(log_rho - xp.maximum(s - self._s[-1], 0) / self._R)


class IsochoreStarts:
    """T from rho and one of p, h, s and u, by the place between the isochore's coldest single phase and its hottest."""

    def __init__(self, surface: Surface, name: str) -> None:
        self._name, self._R = name, surface.equation.R
        low, high = max(surface.T_span(False)[0], surface.T_boundary_min * (1 + 1e-9)), surface.T_span(False)[1]
        T = low + (surface.boundary.highest[0] - low) * (1 - np.linspace(1, 0.02, 256) ** 2)
        (liquid, vapor), values = surface.boundary.isotherm(T).ends("rho", name)
        rho = np.fmax.accumulate(np.append(vapor, liquid[::-1]))
        self._edge = np.log(rho), np.append(T, T[::-1]), self._regular(rho, np.append(values[1], values[0][::-1]))
        # Beyond the coldest saturated liquid, isochores start at the melting line.
        p = np.linspace(0, surface.limits.p_max, 33)[1:]
        floor = np.maximum(surface.T_floor(p), low)
        rho = np.fmax.accumulate(np.append(rho, density(surface, floor, p)[0]))
        self._rho_max, share = rho[-1], np.linspace(0, 1, _SAMPLES)
        rows = self._rho_max * np.linspace(1e-6, 1, _ISOCHORES)[:, None] ** 2
        start = np.interp(rows, rho, np.append(self._edge[1], floor))
        T = start * (high / start) ** share
        rho = rows.repeat(_SAMPLES)
        value = self._regular(rho, homogeneous(surface.equation, T.ravel(), rho).value(name)).reshape(T.shape)
        value = np.fmax.accumulate(value, axis=1)
        self._start, self._span = value[:, 0], value[:, -1] - value[:, 0]
        place = (value - value[:, :1]) / self._span[:, None]
        columns = np.linspace(0, 1, _SAMPLES)
        self._table = np.array([[np.interp(columns, *row) for row in zip(place, T, strict=True)]])

    def _regular(self, rho: Array, value: Array) -> Array:
        """What has a limit at zero density."""
        return value / rho if self._name == "p" else value + self._R * np.log(rho) if self._name == "s" else value

    def T_edge(self, rho: Array) -> Array:
        """Where each isochore leaves the two-phase region."""
        T: Array = np.interp(np.log(rho), self._edge[0], self._edge[1])
        return T

    def __call__(self, rho: Array, value: Array) -> tuple[Array, Mask]:
        """Also whether each state seems to have two phases."""
        value = self._regular(rho, value)
        row = np.minimum(np.sqrt(rho * (1 / self._rho_max)) * (_ISOCHORES - 1), _ISOCHORES - 1.001)
        k = row.astype(np.intp)
        start, span = (a[k] + (row - k) * np.diff(a)[k] for a in (self._start, self._span))
        place, wet = (value - start) / span, np.zeros(rho.size, bool)
        i = ((place < 0.02) | (k < 8)).nonzero()[0]  # the first rows are too coarse to tell
        wet[i] = value[i] < np.interp(np.log(rho[i]), self._edge[0], self._edge[2], -np.inf, -np.inf)
        return _bilinear(self._table, row, place * (_SAMPLES - 1))[0], wet
