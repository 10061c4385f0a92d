"""Two fluids without fractions, with their pair's parameters in their own file, where a fit can change them."""

from __future__ import annotations

from eosctl import __version__
from eosctl.substances.blend.model import Blend, open_composition
from eosctl.substances.blend.pair_estimate import estimated_pair
from eosctl.substances.blend.pairs import ESTIMATE, KEYS, KnownPair, own_pair
from eosctl.substances.fluid_file.shapes import Toml
from eosctl.substances.shipped import is_path

PREFIX = "pairs.1."  # of each parameter's path in the file
_CITATION = f"Fitted with eosctl {__version__}; not published"


class FittedPair(Blend):
    def replaced(self, spec: Toml, name: str | None = None) -> FittedPair:
        (table,), (pair,) = spec["pairs"], self.pairs
        parameters = pair.parameters._replace(**{key: table[key] for key in KEYS if key in table})
        known = [pair._replace(parameters=parameters)]
        return FittedPair(self.document, name or self.name, spec, self.components, known, self.composition)

    def with_term(self, n: float, t: float, d: int) -> Blend:
        """With one more term in F times the departure function: `n tau^t delta^d exp(-delta)`."""
        (table,), (pair,) = self.spec["pairs"], self.pairs
        F = pair.parameters.F
        terms = dict(pair.terms or {}) if F else {}
        terms["exponential"] = [*terms.get("exponential", ()), {"n": n / (F or 1), "t": t, "d": d, "l": 1}]
        known = own_pair(pair.names, table | {"F": F or 1, "departure": terms})
        return Blend(self.document, self.name, self.spec, self.components, [known], self.composition)


def starting_pair(blend: Blend, fresh: bool) -> FittedPair:
    """With the pair of a blend of two fluids; or, if `fresh`, with an estimate and no departure function."""
    first, second = models = blend.components
    names = first.identity.name, second.identity.name
    pair = KnownPair(names, estimated_pair(first, second), ESTIMATE) if fresh else blend.pairs[0]
    values = dict(zip(KEYS, map(float, pair.parameters[:5]), strict=True))
    if pair.names != names:
        values |= {key: 1 / values[key] for key in ("beta_T", "beta_v")}
    # A path cannot be told from a model, so it stays as it was typed. Any other component is pinned to its model.
    typed = [row["fluid"] for row in blend.spec["components"]]
    fluids = [model.label for model in models]
    if len(typed) == 2:
        fluids = [text if is_path(text.rpartition(":")[0] or text) else fluids[k] for k, text in enumerate(typed)]
    table: Toml = {"fluids": fluids, **values, "citation": _CITATION, "departure": pair.terms}
    if not pair.terms:
        del table["F"], table["departure"]
    spec = {"citation": _CITATION, "components": [{"fluid": fluid} for fluid in fluids], "pairs": [table]}
    document = {"format": 3, "name": "/".join(names), "models": {blend.name: spec}}
    known = [pair._replace(names=names, corrections=())]
    composition = open_composition("/".join(names), models, dict(zip(fluids, models, strict=True)))
    return FittedPair(document, blend.name, spec, models, known, composition).replaced(spec)
