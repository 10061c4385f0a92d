"""Every reader at its usual size and at ten times that: time and memory should grow with the job, and no faster.

    python -m benchmarks.scaling [WORD ...]

Prints a Markdown table, of the cases whose names have any of the words. Each time is the best of three, less that
for 20 rows, so that a linear reader has a ratio near 10.
"""

import gzip
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import openpyxl

from tests import thermoml

# A child's peak counts what its parent held when it forked, so a fresh small process does the measuring.
MEASURE = (
    "import resource, subprocess, sys; done = subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL);"
    "used = resource.getrusage(resource.RUSAGE_CHILDREN); print(used.ru_utime + used.ru_stime, used.ru_maxrss / 1024);"
    "sys.exit(done.returncode > 1)"
)
HEADER = ["T [K]", "p [MPa]", "rho [kg/m3]", "source"]
GASES = {"Methane": 93.0, "Ethane": 4.0, "Propane": 1.0, "Nitrogen": 2.0}
BATCH, DEVIATIONS = "batch R134a {} --from T,p --props h", "deviations R134a {}"


def rows(count):
    """A liquid, roughly, in groups of 20."""
    T, p = np.random.default_rng(0).uniform([250, 2], [320, 10], (count, 2)).round(3).T.tolist()
    return [[T[k], p[k], round(2250 - 3.45 * T[k], 2), f"lab {k // 20}"] for k in range(count)]


def text(line, header=HEADER, separator=",", encoding="utf-8"):
    return lambda count: "\n".join([separator.join(header), *(line.format(*row) for row in rows(count)), ""]).encode(
        encoding
    )


def objects(count):
    return [dict(zip(HEADER, row, strict=True)) for row in rows(count)]


def workbook(count):
    sheet = (book := openpyxl.Workbook(write_only=True)).create_sheet()
    for row in (HEADER, *rows(count)):
        sheet.append(row)
    book.save(file := tempfile.SpooledTemporaryFile())  # noqa: SIM115
    file.seek(0)
    return file.read()


def paper(count, each):
    """In blocks of so many points."""
    blocks, points = [], rows(count)
    for start in range(0, count, each):
        T, p, rho, _ = zip(*points[start : start + each], strict=True)
        conditions = [thermoml.Column("Temperature, K", T), thermoml.Column("Pressure, kPa", 1e3 * np.array(p))]
        blocks.append(
            thermoml.block([1], ["Liquid"], [thermoml.Column("Mass density, kg/m3", rho, "Liquid")], conditions)
        )
    return thermoml.document([("1,1,1,2-tetrafluoroethane", "C2H2F4")], *blocks).encode()


def analyses(count):
    """Each falls short of the whole, so that the other columns are searched."""
    lines = (f"{k},{93 - k % 7 / 100},4,1,2,12:{k % 60:02},{39 + k % 9 / 10}" for k in range(count))
    return "\n".join([f"id,{','.join(GASES)},time,HHV", *lines]).encode()


def turned(count):
    lines = (",".join([name, *[str(share)] * count]) for name, share in GASES.items())
    return "\n".join([",".join(["Component", *(f"S{k}" for k in range(count))]), *lines]).encode()


PLAIN, AT = text("{},{},{},{}"), "--basis mol --set T=300 --set p=5 --props Z --phase vapor"
CASES = {  # the usual number of rows, what makes the file, and the command
    "CSV": (100_000, PLAIN, BATCH),
    "CSV, gzip": (100_000, lambda count: gzip.compress(PLAIN(count), 1), BATCH),
    "CSV, UTF-16": (100_000, text("{},{},{},{}", encoding="utf-16"), BATCH),
    "CSV, quoted": (30_000, text('{},{},{},"{}, north"'), BATCH),
    "CSV, decimal commas": (
        100_000,
        lambda count: text("{};{};{};{}", separator=";")(count).replace(b".", b","),
        BATCH,
    ),
    "aligned text": (30_000, text("{:10}{:10}{:10}  {}", separator="  "), BATCH),
    "units in the cells": (30_000, text("{} K,{} MPa,{},{}"), BATCH),
    "cells that are no numbers": (10_000, text("{},{}?,{},{}"), BATCH),
    "workbook": (10_000, workbook, BATCH),
    "JSON array": (30_000, lambda count: json.dumps(objects(count)).encode(), BATCH),
    "JSON Lines": (30_000, lambda count: "\n".join(map(json.dumps, objects(count))).encode(), BATCH),
    "JSON rows, no units": (30_000, lambda count: json.dumps({"rows": objects(count)}).encode(), BATCH),
    "JSON rows, then units": (30_000, lambda count: json.dumps({"rows": objects(count), "units": {}}).encode(), BATCH),
    "gas analyses": (10_000, analyses, f"batch auto {{}} {AT}"),
    "a component in each row": (5_000, turned, f"batch auto {{}} {AT}"),
    "ThermoML, one block": (5_000, lambda count: paper(count, count), DEVIATIONS),
    "ThermoML, blocks of 20": (2_000, lambda count: paper(count, 20), DEVIATIONS),
    "deviations": (30_000, PLAIN, DEVIATIONS),
    "deviations --by, groups of 20": (30_000, PLAIN, f"{DEVIATIONS} --by source -f csv"),
    "deviations --points": (30_000, PLAIN, f"{DEVIATIONS} --points -f csv"),
    "verify --table --junit": (10_000, PLAIN, "verify R134a --table {} --junit {}.xml -f csv"),
}


def measured(make, count, command):
    """Seconds of the processor, and megabytes."""
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "data")).write_bytes(make(count))
        words = [sys.executable, "-m", "eosctl", *(word.replace("{}", str(path)) for word in command.split())]
        runs = [subprocess.run([sys.executable, "-c", MEASURE, *words], capture_output=True) for _ in range(3)]
    if runs[0].returncode:
        sys.exit(runs[0].stderr.decode())
    return min(tuple(map(float, run.stdout.split())) for run in runs)


def main(words):
    print(
        "| input | rows | seconds | ten times the rows, over that | MB | MB at ten times |\n|---|--:|--:|--:|--:|--:|"
    )
    for name, (count, make, command) in CASES.items():
        if not words or any(word in name for word in words):
            (start, _), (time, memory), (longer, more) = (measured(make, n, command) for n in (20, count, 10 * count))
            ratio = (longer - start) / (time - start)
            print(f"| {name} | {count:,} | {time - start:.2f} | {ratio:.0f} | {memory:.0f} | {more:.0f} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
