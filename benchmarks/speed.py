"""Start-up, per-fit and scaling ratios, all measured in one run: python benchmarks/speed.py"""

import statistics
import sys
import tempfile
import time
import timeit
import warnings
from collections.abc import Callable
from pathlib import Path

import lmfit
import numpy as np
from common import PLAIN_SCRIPT, VISCOFIT, liquids, median_ratio, run, times_in_turn, verdict
from thermo import ViscosityLiquid

import viscofit
from viscofit.batch import runner
from viscofit.engine.options import FitOptions

# Computed from the IAPWS correlation.
WATER = "T (C),viscosity (cP)\n0,1.792\n10,1.306\n20,1.002\n40,0.6527\n60,0.4660\n80,0.3540\n100,0.2816\n"
ROUNDS = 7
BATCH_REPEATS = 10


def start_up() -> list[bool]:
    """Time whole commands on small files, and return whether each target is met."""
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder) / "water.csv")
        Path(path).write_text(WATER)
        commands = {
            "lmfit": [sys.executable, "-c", "import lmfit"],
            "script": [sys.executable, "-c", PLAIN_SCRIPT, path],
            "fit": [VISCOFIT, "fit", path],
            "compare": [VISCOFIT, "compare", path],
            "argon": [VISCOFIT, "fit", "argon.yaml"],
            "help": [VISCOFIT, "--help"],
        }
        times = times_in_turn(commands, ROUNDS)
    print(", ".join(f"{name} {statistics.median(seconds):.3f} s" for name, seconds in times.items()))
    return [
        verdict("fit / pandas.read_csv and curve_fit", median_ratio(times["fit"], times["script"]), 1),
        verdict("compare / import lmfit", median_ratio(times["compare"], times["lmfit"]), 1.7),
        verdict("fit argon.yaml / import lmfit", median_ratio(times["argon"], times["lmfit"]), 1.5),
        verdict("--help / import lmfit", median_ratio(times["help"], times["lmfit"]), 0.2),
    ]


def per_fit() -> list[bool]:
    """Time one fit beside lmfit and thermo, and return whether each target is met."""
    data = liquids(300)
    datasets = [viscofit.Dataset.from_arrays(temperature=t, viscosity=eta) for t, eta in data]
    tasks = [runner.Task(dataset, "vft", FitOptions()) for dataset in datasets]
    plain = lmfit.Model(lambda T, lnA, B, T0: lnA + B / (T - T0))

    def with_thermo() -> None:
        for t, eta in data[:60]:
            ViscosityLiquid.fit_data_to_model(Ts=t.tolist(), data=eta.tolist(), model="Viswanath_Natarajan_3")

    # The seconds of every one of lmfit's fits. Their mean is far above their median, since a few never converge.
    lmfit_fits = []

    def with_lmfit() -> None:
        for t, eta in data:
            start = time.perf_counter()
            plain.fit(np.log(eta), T=t, lnA=-10, B=500, T0=100)
            lmfit_fits.append(time.perf_counter() - start)

    def with_viscofit() -> None:
        # Repeated, so that it runs for about as long as the others and meets the same changes of speed.
        for _ in range(BATCH_REPEATS):
            list(runner.run(runner.fit_task, tasks))

    contenders: dict[str, tuple[Callable[[], None], int]] = {
        "lmfit": (with_lmfit, len(data)),
        "viscofit": (with_viscofit, BATCH_REPEATS * len(data)),
        "thermo": (with_thermo, 60),
    }
    times: dict[str, list[float]] = {name: [] for name in contenders}
    for _ in range(ROUNDS):
        for name, (work, count) in contenders.items():
            # timeit turns the garbage collector off, as the command line all but does.
            times[name].append(timeit.timeit(work, number=1) / count)
    print(", ".join(f"{name} {1e3 * statistics.median(seconds):.2f} ms a fit" for name, seconds in times.items()))
    print(f"lmfit's median fit takes {1e3 * statistics.median(lmfit_fits):.2f} ms")
    return [
        verdict("plain lmfit loop / viscofit", median_ratio(times["lmfit"], times["viscofit"]), 15, at_least=True),
        verdict("thermo / viscofit", median_ratio(times["thermo"], times["viscofit"]), 30, at_least=True),
    ]


def write_liquids(folder: Path, count: int) -> Path:
    """Write a file of this many made-up liquids, and return its path."""
    lines = ["batch,T (K),viscosity (Pa s)"]
    for number, (temperatures, viscosities) in enumerate(liquids(count)):
        for temperature, viscosity in zip(temperatures, viscosities, strict=True):
            lines.append(f"g{number},{temperature:.2f},{viscosity:.6g}")
    path = folder / f"{count}.csv"
    path.write_text("\n".join(lines))
    return path


def batch_command(path: Path, model: str) -> list[str]:
    """Return the command that fits each liquid in a file and prints JSON."""
    return [VISCOFIT, "fit", str(path), "-m", model, "--by", "batch", "-f", "jsonl"]


def cost_of_auto() -> list[bool]:
    """Time `auto` beside `vft` on 1,000 liquids, from file to JSON, and return whether the target is met."""
    with tempfile.TemporaryDirectory() as folder:
        path = write_liquids(Path(folder), 1_000)
        times = times_in_turn({model: batch_command(path, model) for model in ("vft", "auto")}, ROUNDS)
    vft = statistics.median(times["vft"])
    auto = statistics.median(times["auto"])
    print(f"1,000 liquids, file to JSON: vft {vft:.2f} s, auto {auto:.2f} s")
    return [verdict("auto / vft", median_ratio(times["auto"], times["vft"]), 3)]


def scaling() -> list[bool]:
    """Time files of many groups, and return whether each target is met."""
    measured = {}
    with tempfile.TemporaryDirectory() as folder:
        for count in (1_000, 10_000):
            path = write_liquids(Path(folder), count)
            seconds, megabytes = run(batch_command(path, "vft"))
            measured[count] = seconds / count, megabytes
            print(f"{count:,} groups, file to JSON: {1e3 * seconds / count:.2f} ms a group")
    return [
        verdict("cost a group, 10,000 / 1,000", measured[10_000][0] / measured[1_000][0], 1),
        verdict("megabytes at 10,000 groups", measured[10_000][1], 500),
    ]


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    # A child's peak memory starts from its parent's, so it is measured before any fit is made in this process.
    sys.exit(not all([*start_up(), *scaling(), *cost_of_auto(), *per_fit()]))
