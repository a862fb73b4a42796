"""Reading surveys of up to two million rows, the Tektite fit, and how often the fit's intervals hold the truth."""

import csv
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.figures import Figure, median_seconds
from reefgui.fitting.least_squares import fit
from reefgui.fitting.subject import subject_of
from reefgui.forecast.simulated import transect_covers
from reefgui.models.library import load_model
from reefgui.surveys.means import Year, pooled
from reefgui.surveys.survey import Survey

_ST_JOHN = Path(__file__).parents[2] / "shared" / "surveys" / "st-john.csv"
_FEW, _MANY = 250_000, 2_000_000
_SURVEYS = 200
# Linux's high-water mark, since getrusage would report that of the parent.
_READER = """
import pathlib, re, sys, time
from reefgui.surveys.importer import survey
def peak():
    status = pathlib.Path("/proc/self/status")
    return 1024 * int(re.search(r"VmHWM:\\s*(\\d+)", status.read_text())[1]) if status.exists() else float("nan")
before, began = peak(), time.process_time()
survey(sys.argv[1])
print(time.process_time() - began, peak() - before)
"""


def write_survey(path: Path, rows: int, layout: str) -> None:
    random, groups = np.random.default_rng(0), ("Hard coral", "Macroalgae", "Turf", "Sand")
    covers = np.round(100 * random.dirichlet([3, 2, 4, 1], rows if layout == "wide" else rows // 4), 2).tolist()
    with path.open("w") as file:
        file.write(f"Site,Date,Quadrat,{','.join(groups) if layout == 'wide' else 'Category,Cover'}\n")
        for index, values in enumerate(covers):
            unit = f"Reef {index % 50},{1990 + index // 50 % 30}-07-15,{index // 1500}"
            if layout == "wide":
                file.write(f"{unit},{','.join(map(str, values))}\n")
            else:
                file.writelines(f"{unit},{group},{value}\n" for group, value in zip(groups, values, strict=True))


def _reading_cost(path: Path) -> tuple[float, float]:
    """CPU seconds and peak bytes beyond those of the imports, in a fresh process."""
    done = subprocess.run([sys.executable, "-c", _READER, str(path)], capture_output=True, text=True, check=True)
    seconds, peak = map(float, done.stdout.split())
    return seconds, peak


def reading(layout: str) -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        path, costs = Path(folder) / "survey.csv", []
        for rows in (_FEW, _MANY):
            write_survey(path, rows, layout)
            costs.append(_reading_cost(path))
        began = time.process_time()
        with path.open(newline="") as file:
            sum(1 for _ in csv.DictReader(file))
        bare = time.process_time() - began
    growth = np.divide(costs[1], costs[0]) * _FEW / _MANY
    yield Figure(f"{layout} CSV of 2 million rows: CPU time", costs[1][0], "s")
    yield Figure(f"{layout}: the same, over a bare pass of csv.DictReader", costs[1][0] / bare, "×")
    yield Figure(f"{layout}: peak memory", costs[1][1] / 1e6, "MB")
    yield Figure(f"{layout}: time a row, over that at 250,000 rows", growth[0], "×", at_most=1.5)
    yield Figure(f"{layout}: memory a row, over that at 250,000 rows", growth[1], "×", at_most=1.2)


def coverage(model: str, years: int, surveys: int = _SURVEYS, **params: float) -> float:
    """The share of simulated surveys, each with its own g and start, whose interval holds that g."""
    subject, random, held = subject_of(load_model(model)), np.random.default_rng(1), 0
    for seed in range(surveys):
        g, first = random.uniform(0.18, 0.4), (random.uniform(0.15, 0.45), random.uniform(0.1, 0.4))
        covers = transect_covers(subject, {**params, "g": g}, first, years, 6, seed).reshape(-1, 2)
        batches = np.arange(years).repeat(6)
        weights, errors = np.ones(len(batches)), np.full(len(batches), np.nan)
        (coral, coral_se), (algae, algae_se) = (pooled(batches, each, weights, errors) for each in covers.T)
        rows = zip(range(2000, 2000 + years), coral, algae, [6] * years, coral_se, algae_se, strict=True)
        simulated = Survey("", {"": tuple(Year(*row) for row in rows)})
        low, high = fit(model, simulated, params, free="g").intervals["g"]
        held += low <= g <= high
    return 100 * held / surveys


def measure() -> Iterator[Figure]:
    for layout in ("wide", "long"):
        yield from reading(layout)
    if _ST_JOHN.exists():
        seconds = median_seconds(lambda: fit("coral", _ST_JOHN, site="Tektite", free="g"), 3)
        yield Figure("Tektite: read, fit g, profile and hindcast", seconds, "s", at_most=3)
    else:
        print("  The Tektite fit is skipped: the real survey files are not beside the repository.")
    # With 200 surveys, a true 95 % shows as 91 to 99 % ninety-nine times in a hundred.
    for model, years in (("coral", 20), ("coral", 8), ("coral-delay", 20)):
        name = f"95 % intervals that hold the true g: {model}, {years} years"
        yield Figure(name, coverage(model, years), "%", at_least=91, at_most=99)
    yield Figure("the same where the reef itself is noisy (beta = 0.1)", coverage("coral-noise", 20, beta=0.1), "%")
