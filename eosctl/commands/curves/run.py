"""`curves`."""

from __future__ import annotations

import numpy as np

from eosctl.engine.curves import NAMES, curve
from eosctl.evaluate.results import si_column, source_report
from eosctl.messages import say
from eosctl.substances.catalog import LoadOptions
from eosctl.substances.opening import open_model, pure
from eosctl.tables.write.columns import Column
from eosctl.tables.write.output import Output


def show_curves(fluid: str, names: tuple[str, ...], points: int, units: str, loading: LoadOptions, out: Output) -> int:
    model = pure(open_model(fluid, loading), "curves")
    _ = model.fluid.critical  # refuses a model that has none
    found = {name: curve(model.surface, name, points) for name in names or NAMES}
    rows = np.hstack(list(found.values()))
    columns = [Column("curve", [name for name, part in found.items() for _ in part[0]])]
    columns += [si_column(name, values, model, units) for name, values in zip(("T", "p", "rho"), rows, strict=True)]
    out.write(columns, source_report(model, columns))
    absent = [name for name, part in found.items() if not part.size]
    for name in absent:
        say(f"{'error' if names else 'note'}: {model.label} has no {name} curve")
    return int(bool(absent and names))
