"""Surveys simulated from a model, for the example and for testing the fit. Run this module to print the example."""

import sys
from collections.abc import Iterator

import numpy as np

from reefgui.analysis.simulation import simulate
from reefgui.base.arrays import Floats
from reefgui.base.paths import RESOURCES
from reefgui.base.spreadsheet import write_csv
from reefgui.base.translation import tr
from reefgui.fitting.subject import Subject, subject_of
from reefgui.models.library import load_model
from reefgui.models.model import Values

EXAMPLE = RESOURCES / "surveys" / "simulated-example.csv"
_POINTS, _PATCHINESS = 200, 60
# Each site's coral and macroalgae in the first year.
_SITES = {
    "Simulated Bay": (0.41, 0.46),
    "Simulated Cay": (0.3, 0.15),
    "Simulated Lagoon": (0.16, 0.34),
    "Simulated Point": (0.15, 0.06),
}
_FIRST_YEAR, _YEARS, _TRANSECTS = 2010, 15, 6


def transect_covers(
    subject: Subject, params: Values, first: tuple[float, float], years: int, transects: int, seed: int
) -> Floats:
    """Covers (years, transects, 2) of coral and macroalgae, as counted at points on patchy transects."""
    names = list(subject.variables.values())
    random = np.random.default_rng(seed)
    start = dict(zip(names, first, strict=True))
    run = simulate(subject.model, params, start, until=(years - 1) * subject.year, every=subject.year, seed=seed)
    true = np.transpose([run[name] for name in names])
    shares = np.column_stack([true, 1 - true.sum(axis=1)]).clip(1e-6)
    patches = np.array([random.dirichlet(_PATCHINESS * each, transects) for each in shares])
    return random.multinomial(_POINTS, patches)[..., :2] / _POINTS


def example_rows() -> Iterator[tuple[str, int, int, float, float]]:
    subject = subject_of(load_model("coral"))
    for seed, (site, first) in enumerate(_SITES.items()):
        covers = 100 * transect_covers(subject, {}, first, _YEARS, _TRANSECTS, seed)
        for year, transect in np.ndindex(covers.shape[:2]):
            coral, macroalgae = covers[year, transect]
            yield site, _FIRST_YEAR + year, transect + 1, coral, macroalgae


def print_example() -> None:
    print(tr("SIMULATED by ReefGUI from its coral model with grazing at 0.3. These are not field data."))
    write_csv(sys.stdout, ["Site", "Year", "Transect", "Hard coral (%)", "Macroalgae (%)"], example_rows())


if __name__ == "__main__":
    print_example()
