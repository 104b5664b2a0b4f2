"""Wall time and peak memory of the command line, on bundled and on synthetic data."""

import json
import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile
from time import perf_counter, sleep

import numpy as np
import pandas as pd
import psutil

import spheroid_lib as sl

from .timing import Rows

DAYS = np.arange(4, 14.1, 0.25)


def _run(case: str, *arguments: object, **environment: str) -> dict[str, object]:
    """Run ``spheroid fit``. Memory is the resident total of it and any workers, polled."""
    command = [Path(sys.executable).with_name("spheroid"), "fit", *arguments, "--seed", 1, "--json"]
    with TemporaryFile() as output:
        began, peak = perf_counter(), 0
        process = psutil.Popen(
            list(map(str, command)),
            stdout=output,
            stderr=subprocess.DEVNULL,
            env=os.environ | environment,
        )
        while process.poll() is None:
            with suppress(psutil.NoSuchProcess):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            sleep(0.1)
        took = perf_counter() - began
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, command)
        output.seek(0)
        fits = json.load(output)["fits"]
    return {
        "case": case,
        "fits": len(fits),
        "seconds": took,
        "megabytes": peak / 1e6,
        "least_ess": min(min(fit["ess"].values()) for fit in fits),
    }


def one_fit() -> Rows:
    """With an empty cache of compiled code, and again."""
    with TemporaryDirectory() as cache:
        for case in ("V-79, the very first time", "V-79"):
            yield _run(case, "V-79", NUMBA_CACHE_DIR=cache)


def _write_synthetic(path: Path, wells: int, replicates: int) -> None:
    rng, tables = np.random.default_rng(1), []
    for well in range(wells):
        alpha, sigma_k, sigma_i = rng.lognormal(np.log([0.4, 0.06, 0.18]), [0.3, 0.3, 0.15])
        truth = {"alpha": alpha, "sigma_k": sigma_k, "sigma_o": 0.025, "sigma_i": sigma_i}
        data = sl.simulate(DAYS, replicates=replicates, seed=rng, **truth)
        tables.append(pd.DataFrame({"well": f"W{well}", "day": data.day, "radius_mm": data.radius}))
    pd.concat(tables).to_csv(path, index=False, float_format="%.5f")


def lab_files() -> Rows:
    """Synthetic files of 41 times a group, fitted with the defaults and written with --out."""
    for case, wells, replicates, *flags in [
        ("8 groups of 943 rows, with figures", 8, 23),
        ("96 wells", 96, 1, "--no-figures"),
        ("960 wells", 960, 1, "--no-figures"),
        ("8 groups, 98,400 rows", 8, 300, "--no-figures"),
        ("8 groups, 984,000 rows", 8, 3000, "--no-figures"),
    ]:
        with TemporaryDirectory() as folder:
            source, out = Path(folder, "synthetic.csv"), Path(folder, "results")
            _write_synthetic(source, wells, replicates)
            yield _run(case, source, "--group", "well", "--out", out, *flags)
