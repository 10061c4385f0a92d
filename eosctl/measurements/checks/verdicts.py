"""Whether a model gives the values of a check table."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from eosctl.arrays import Array, Mask
from eosctl.engine import status
from eosctl.errors import InputError
from eosctl.evaluate.evaluation import Evaluation, Question
from eosctl.measurements.checks.cells import Check, CheckedStates, phases_meant
from eosctl.substances.opening import helmholtz
from eosctl.substances.substance import Substance

PASS, FAIL, NOT_MET = "pass", "FAIL", "not met"
_ROUNDING = 1e-9  # lets a value pass that is off by exactly its tolerance
_ARITHMETIC = 2e-15  # relative: a sum of terms differs by some units of a double's last place between processors


class Verdicts(NamedTuple):
    """Of one column."""

    check: Check
    states: CheckedStates
    computed: Array  # in the column's unit, or words
    branches: list[str]  # what each value's state is called, if it is not the stable one
    stable: Evaluation | None

    def _within(self, tolerance: Array) -> Mask:
        check = self.check
        if check.quantity.kind == "text":
            allowed = map(phases_meant, check.printed) if check.quantity.name == "phase" else zip(check.printed)
            return np.array([word in own for word, own in zip(self.computed, allowed, strict=True)], bool)
        return np.asarray(
            np.abs(self.computed - check.middle) <= tolerance * (1 + _ROUNDING) + _ARITHMETIC * check.sizes
        )

    @property
    def met(self) -> Mask:
        """To its printed digits."""
        return self._within(self.check.half_digit)

    @property
    def passed(self) -> Mask:
        return self._within(self.check.tolerance)

    @property
    def approximate(self) -> Mask:
        """Which values pass only by a wider tolerance, or for another state than the one that `state` gives.

        A fluid file's own tables check its equation, which papers evaluate in whichever phase they please.
        """
        unstable = np.array(self.branches, bool) & (self.check.about.kind == "user")
        return np.asarray(self.passed & (~self.met | unstable))

    @property
    def verdicts(self) -> list[str]:
        missed = NOT_MET if self.check.about.not_met else FAIL
        return [PASS if passed else missed for passed in self.passed]

    @property
    def places(self) -> list[str]:
        return [self.states.states[row] for row in self.check.rows]

    @property
    def agreements(self) -> list[str]:
        """`digits`, or else the size of the relative difference. It is empty where there is no number."""
        if self.check.quantity.kind == "text":
            return [""] * self.check.rows.size
        with np.errstate(all="ignore"):
            differences = np.abs(self.computed - self.check.values) / self.check.sizes
        return [
            "digits" if met else "" if np.isnan(difference) else f"{difference:.2e}"
            for met, difference in zip(self.met, differences, strict=True)
        ]

    def computed_text(self, digits: int | None = None) -> list[str]:
        """With two digits more than were printed."""
        if self.check.quantity.kind == "text":
            return list(self.computed.tolist())
        texts = []
        for value, printed in zip(self.computed.tolist(), self.check.printed, strict=True):
            shown = len(printed.lower().partition("e")[0].replace(".", "").lstrip("+-0"))
            texts.append(
                "" if np.isnan(value) else f"{value:#.{digits or min(shown + 2, 17)}g}".rstrip(".") if value else "0"
            )
        return texts

    def reasons(self, system: str) -> Iterator[str]:
        """Why each value has failed that could not be compared at all. That is slow."""
        check = self.check
        yield from check.problems.values()
        if self.stable and not check.about.not_met and check.quantity.kind != "text":
            for row in check.rows[np.isnan(self.computed)].tolist():
                yield self.stable.why(row, self.states.places[row], system, names=[check.quantity.name])


class Counts(NamedTuple):
    passed: int
    approximate: int  # among those that pass
    failed: int
    not_met: int

    @staticmethod
    def of(outcomes: Sequence[Verdicts]) -> Counts:
        verdicts = [verdict for outcome in outcomes for verdict in outcome.verdicts]
        approximate = sum(int(outcome.approximate.sum()) for outcome in outcomes)
        return Counts(verdicts.count(PASS), approximate, verdicts.count(FAIL), verdicts.count(NOT_MET))

    @property
    def judged(self) -> int:
        return self.passed + self.failed

    def verdict(self, strict: bool) -> str:
        """Nothing to verify is a failure."""
        return FAIL if self.failed or not self.judged or (strict and (self.approximate or self.not_met)) else PASS


def _computed(results: Evaluation, check: Check) -> Array:
    name = check.quantity.name
    if name == "status":
        return np.array(status.WORDS, object)[results.codes[check.rows]]
    values = (
        results.uncertainty(name[2:-1]) if check.quantity.kind == "uncertainty" else results.values(name, check.unit)
    )
    return values[check.rows]


def _on_branch(states: CheckedStates, model: Substance | None, phase: str | None, called: str = "") -> list[Verdicts]:
    substances = model if states.substances is None else states.substances
    assert substances is not None
    props = [(check.quantity, check.unit) for check in states.checks if check.quantity.kind != "uncertainty"]
    question = Question(states.kind, props, states.options._replace(phase=phase))
    results = Evaluation(substances, states.inputs, question, states.problems)
    return [
        Verdicts(check, states, _computed(results, check), [called] * check.rows.size, results)
        for check in states.checks
    ]


def _merit(outcomes: Sequence[Verdicts], size: int) -> Array:
    """How well each row's numbers are met. Having any number at all only breaks a tie."""
    merit, has_any = np.zeros(size), np.zeros(size, bool)
    for one in outcomes:
        if one.check.quantity.kind != "text":
            merit[one.check.rows] += 1.0 * one.met + one.passed
            has_any[one.check.rows] |= np.isfinite(one.computed)
    return np.asarray(merit + has_any / 2)


def _judged(states: CheckedStates, model: Substance | None) -> list[Verdicts]:
    """At the stable state, as `state` gives it. A row whose numbers fit another branch better is taken on that."""
    best, size = _on_branch(states, model, states.options.phase), states.inputs.size
    if states.options.phase or states.kind != "state" or all(one.met.all() for one in best):
        return best
    substance = model or states.any_substance()
    for called, phase in substance.branches(states.inputs.given).items():
        others = _on_branch(states, model, phase, called)
        better = _merit(others, size) > _merit(best, size)
        for k, (one, other) in enumerate(zip(best, others, strict=True)):
            if one.check.quantity.name != "status":
                moved = better[one.check.rows]
                branches = np.where(moved & ~(one.met & ~np.array(one.branches, bool)), called, one.branches).tolist()
                best[k] = one._replace(computed=np.where(moved, other.computed, one.computed), branches=branches)
    return best


def verify(model: Substance | None, tables: Sequence[CheckedStates]) -> list[Verdicts]:
    """`model` is for the tables whose rows have none of their own. A column with no filled cell has no verdicts."""
    outcomes = []
    for states in tables:
        try:
            own = helmholtz(model).with_reference(states.reference) if model and states.reference else model
        except InputError:  # a broken equation has no liquid to put the zero at
            outcomes += [Verdicts(c, states, c.values * np.nan, [""] * c.rows.size, None) for c in states.checks]
        else:
            outcomes += _judged(states, own)
    return [one for one in outcomes if one.check.rows.size]
