"""Add properties to a table that is larger than one machine's memory.

    python dask_recipe.py 'points-*.csv' 'results-*.csv'

A loaded fluid pickles, so the same code runs on any Dask scheduler or cluster.
"""

import sys

import dask.dataframe as dd

import eosctl


def add_properties(part, fluid):
    state = fluid.state(T=part["T [K]"].to_numpy(), p=1e6 * part["p [MPa]"].to_numpy())
    return part.assign(**{"rho [mol/m3]": state.rho, "h [J/mol]": state.h, "status": state.status})


if __name__ == "__main__":
    table = dd.read_csv(sys.argv[1], dtype={"sample": str, "T [K]": float, "p [MPa]": float})
    fluid = eosctl.load("R1243zf")
    table.map_partitions(add_properties, fluid, meta=add_properties(table.head(0), fluid)).to_csv(
        sys.argv[2], index=False
    )
