"""Timing and made-up data for the benchmarks."""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

VISCOFIT = str(Path(sys.executable).with_name("viscofit"))
# What someone would write without viscofit.
PLAIN_SCRIPT = """
import sys, numpy, pandas
from scipy.optimize import curve_fit
table = pandas.read_csv(sys.argv[1])
logs = numpy.log(table["viscosity (cP)"] / 1000)
print(curve_fit(lambda T, a, B, T0: a + B / (T - T0), table["T (C)"] + 273.15, logs, [-10, 500, 100]))
"""


def run(command: Sequence[str]) -> tuple[float, float]:
    """Return the seconds and the peak megabytes of a command."""
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{' '.join(command)} failed")
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def times_in_turn(commands: Mapping[str, Sequence[str]], rounds: int) -> dict[str, list[float]]:
    """Run the commands one after another, so many times over, and return the seconds that each run took."""
    times: dict[str, list[float]] = {name: [] for name in commands}
    for _ in range(rounds):
        for name, command in commands.items():
            seconds, _ = run(command)
            times[name].append(seconds)
    return times


def median_ratio(times: Sequence[float], yardsticks: Sequence[float]) -> float:
    """Return the median ratio of times that were taken in turn, so that a drift in the machine's speed cancels."""
    return statistics.median(seconds / yardstick for seconds, yardstick in zip(times, yardsticks, strict=True))


def verdict(name: str, value: float, target: float, at_least: bool = False) -> bool:
    """Print a figure beside its target, and return whether it meets it."""
    if at_least:
        met = value >= target
        bound = "at least"
    else:
        met = value <= target
        bound = "at most"
    outcome = "MISSED"
    if met:
        outcome = "ok"
    print(f"{name}: {value:.3g} (target {bound} {target:g}) {outcome}")
    return met


def liquids(count: int, points: int = 20, seed: int = 0) -> list[tuple[np.ndarray, np.ndarray]]:
    """Return VFT liquids of ordinary parameters, with 1% noise."""
    random = np.random.default_rng(seed)
    made = []
    for _ in range(count):
        coldest = random.uniform(240, 320)
        temperature = np.linspace(coldest, coldest + random.uniform(60, 150), points)
        ln_A = random.uniform(-11.5, -9)
        B = random.uniform(300, 1200)
        T0 = random.uniform(0.1, 0.65) * coldest
        made.append((temperature, np.exp(ln_A + B / (temperature - T0) + random.normal(0, 0.01, points))))
    return made
