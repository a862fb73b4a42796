"""The mean cover of a group of sites over the years, corrected for sites that join and leave.

Cover = site effect + year effect is fitted to the sites' yearly means by least squares. The gaps are filled from the
fit, and each year is averaged over the same, current sites. Arrays of covers are (sites, years), with NaN for a gap.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from reefgui.base.arrays import Bools, Floats


@dataclass(frozen=True, eq=False)
class Trend:
    """`mean` and `filled` are by year, and NaN in a year that cannot be compared with the others."""

    mean: Floats
    # The share of the averaged sites whose cover is estimated.
    filled: Floats
    # By site.
    averaged: Bools


def trend_of(covers: Floats, current: Bools) -> Trend:
    surveyed = np.isfinite(covers)
    sites, years = _main_chain(surveyed, current)
    averaged = sites & current
    mean = np.full(covers.shape[1], np.nan)
    filled = mean.copy()
    if averaged.any():
        chain = covers[np.ix_(sites, years)]
        complete = np.where(np.isfinite(chain), chain, _additive_fit(chain).clip(0, 1))
        mean[years] = complete[current[sites]].mean(axis=0)
        filled[years] = 1 - surveyed[np.ix_(averaged, years)].mean(axis=0)
    return Trend(mean, filled, averaged)


def _main_chain(surveyed: Bools, current: Bools) -> tuple[Bools, Bools]:
    """The sites and years of the latest connected part that has at least half as many current sites as any other."""
    parts = list(_connected_parts(surveyed))
    if not parts:
        return np.zeros(surveyed.shape[0], bool), np.zeros(surveyed.shape[1], bool)
    sizes = [(sites & current).sum() for sites, _ in parts]
    return next(part for part, size in zip(parts, sizes, strict=True) if 2 * size >= max(sizes))


def _connected_parts(surveyed: Bools) -> Iterator[tuple[Bools, Bools]]:
    """The latest first. Within a part, any two years share a site, directly or through other years."""
    unvisited = np.asarray(surveyed.any(axis=0))
    while unvisited.any():
        years = np.arange(len(unvisited)) == np.flatnonzero(unvisited)[-1]
        while True:
            sites = np.asarray(surveyed[:, years].any(axis=1))
            reached = surveyed[sites].any(axis=0)
            if (reached == years).all():
                break
            years = reached
        yield sites, years
        unvisited &= ~years


def _additive_fit(covers: Floats) -> Floats:
    """The fitted value of every cell. The site effects are eliminated, which leaves one equation for each year."""
    surveyed = np.isfinite(covers).astype(float)
    values = np.nan_to_num(covers)
    visits = surveyed.sum(axis=1)
    site_means = values.sum(axis=1) / visits
    normal = np.diag(surveyed.sum(axis=0)) - surveyed.T @ (surveyed / visits[:, None])
    # A constant added to all years can be taken from all sites. Adding 1 throughout picks year effects that sum to 0.
    year_effects = np.linalg.solve(normal + 1, values.sum(axis=0) - surveyed.T @ site_means)
    site_effects = site_means - surveyed @ year_effects / visits
    fitted: Floats = site_effects[:, None] + year_effects
    return fitted
