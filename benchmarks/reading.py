"""Time and memory to read and fit long tables: python benchmarks/reading.py"""

import csv
import statistics
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
from common import PLAIN_SCRIPT, VISCOFIT, median_ratio, run, times_in_turn, verdict


class Dialect(NamedTuple):
    """How a table is written, and how many times as long as the pandas script viscofit may take over it."""

    delimiter: str
    decimal_mark: str
    is_quoted: bool
    target: float


DIALECTS = {
    "plain CSV": Dialect(",", ".", is_quoted=False, target=1.3),
    "semicolons and decimal commas": Dialect(";", ",", is_quoted=False, target=2),
    "every cell in quotes": Dialect(",", ".", is_quoted=True, target=2),
}
ROUNDS = 7


def write(path: Path, count: int, dialect: Dialect) -> None:
    """Write a table of so many simulated rows, in a CSV dialect."""
    random = np.random.default_rng(0)
    with path.open("w", newline="") as file:
        writer = csv.writer(file, delimiter=dialect.delimiter, lineterminator="\n")
        if dialect.is_quoted:
            writer = csv.writer(file, delimiter=dialect.delimiter, lineterminator="\n", quoting=csv.QUOTE_ALL)
        writer.writerow(["run", "T (C)", "viscosity (cP)", "density (kg/m3)"])
        for start in range(0, count, 10_000):
            celsius = random.uniform(0, 100, 10_000)
            viscosity = 0.029 * np.exp(510 / (celsius + 123.7) + random.normal(0, 0.01, 10_000))
            for t, eta in zip(celsius.tolist(), viscosity.tolist(), strict=True):
                cells = [str(start), f"{t:.4f}", f"{eta:.5f}", f"{1000 - 0.4 * t:.2f}"]
                writer.writerow([cell.replace(".", dialect.decimal_mark) for cell in cells])


def pandas_script(dialect: Dialect) -> str:
    """Return the plain script, with pandas told the delimiter and the decimal mark."""
    arguments = f"sys.argv[1], sep={dialect.delimiter!r}, decimal={dialect.decimal_mark!r}"
    return PLAIN_SCRIPT.replace("sys.argv[1]", arguments)


def fit_command(path: Path) -> list[str]:
    """Return the command that reads and fits a table."""
    return [VISCOFIT, "fit", str(path), "-m", "vft", "-f", "json"]


def measure(folder: Path, dialect: Dialect) -> list[bool]:
    """Print the figures for one dialect, and return whether each meets its target."""
    short_table = folder / "short.csv"
    long_table = folder / "long.csv"
    write(short_table, 100_000, dialect)
    write(long_table, 1_000_000, dialect)
    commands = {
        "100,000 rows": fit_command(short_table),
        "a million rows": fit_command(long_table),
        "the script": [sys.executable, "-c", pandas_script(dialect), str(long_table)],
    }
    times = times_in_turn(commands, ROUNDS)
    print("  " + ", ".join(f"{name} {statistics.median(seconds):.1f} s" for name, seconds in times.items()))
    _, megabytes = run(commands["a million rows"])
    growth = median_ratio(times["a million rows"], times["100,000 rows"])
    to_script = median_ratio(times["a million rows"], times["the script"])
    return [
        verdict("  time for ten times the rows", growth, 11),
        verdict("  megabytes at a million rows", megabytes, 1000),
        verdict("  ratio to pandas.read_csv and curve_fit", to_script, dialect.target),
    ]


if __name__ == "__main__":
    met = []
    with tempfile.TemporaryDirectory() as folder:
        for name, dialect in DIALECTS.items():
            print(name)
            met += measure(Path(folder), dialect)
    sys.exit(not all(met))
