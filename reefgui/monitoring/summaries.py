"""Covers that come as plain numbers and not from a file's rows: typed ones, and an older project's yearly means."""

from collections.abc import Sequence

import numpy as np

from reefgui.monitoring.unit_table import COVERS
from reefgui.surveys.means import Year
from reefgui.surveys.observations import Label, Observations, Scale, Site, Texts, Units
from reefgui.surveys.vocabulary import key_of


def observations_of(name: str, entries: Sequence[tuple[str, Year]], rows: Sequence[int] = ()) -> Observations:
    """One unit for each site's Year. `rows` say where each was typed; without them the row is 0, for unknown."""
    spellings: dict[str, str] = {}
    sites = Texts.of([spellings.setdefault(key_of(site), site) for site, _ in entries])
    years = [year for _, year in entries]
    count = len(years)
    blank = Texts.of([""] * count)
    units = Units(
        site=sites.codes,
        year=np.array([each.year or 0 for each in years], np.int32),
        date=blank,
        name=blank,
        weight=np.array([max(each.units, 1) for each in years], float),
        total=np.full(count, np.nan),
        sheet=blank,
    )
    return Observations(
        name=name,
        scale=Scale.FRACTION,
        sites=tuple(map(Site, sites.texts)),
        labels=tuple(Label(group.value, group) for group in COVERS),
        units=units,
        unit=np.repeat(np.arange(count, dtype=np.int32), len(COVERS)),
        label=np.tile(np.arange(len(COVERS), dtype=np.int32), count),
        amount=np.array([(each.coral, each.macroalgae) for each in years], float).ravel(),
        row=np.repeat(np.array(rows or [0] * count, np.int32), len(COVERS)),
        error=np.array([(each.coral_se, each.macroalgae_se) for each in years], float).ravel(),
    )
