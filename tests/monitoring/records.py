"""Small records for tests, built without a file."""

import numpy as np

from reefgui.monitoring.batch import Batch
from reefgui.monitoring.record import Record
from reefgui.surveys.observations import Group, Label, Observations, Scale, Site, Texts, Units


def visit(site, year, coral, macroalgae=15.0, *, date="", named=True):
    """One row for each of the transects' coral covers, in per cent."""
    return [(site, year, date, f"T{k + 1}" if named else "", cover, macroalgae) for k, cover in enumerate(coral)]


def batch(*visits, name="survey.csv", sites=()):
    rows = [row for each in visits for row in each]
    names, years, dates, units, coral, macroalgae = zip(*rows, strict=True)
    site, count = Texts.of(names), len(rows)
    described = {each.name: each for each in sites}
    table = Observations(
        name,
        Scale.PERCENT,
        tuple(described.get(each, Site(each)) for each in site.texts),
        (Label("Hard coral", Group.CORAL), Label("Seaweed", Group.MACROALGAE)),
        Units(
            site.codes,
            np.array(years, np.int32),
            Texts.of(dates),
            Texts.of(units),
            np.ones(count),
            np.full(count, np.nan),
            Texts.of([""] * count),
        ),
        np.repeat(np.arange(count, dtype=np.int32), 2),
        np.tile(np.arange(2, dtype=np.int32), count),
        np.array([coral, macroalgae], float).T.ravel(),
        np.repeat(np.arange(count, dtype=np.int32) + 2, 2),
    )
    return Batch(table)


def record(*batches):
    whole = Record()
    for each in batches:
        whole = whole.with_batch(each)
    return whole
