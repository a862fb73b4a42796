"""A survey once read: the yearly mean covers of each site, as fractions."""

from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass, field, replace
from typing import Any

import numpy as np

from reefgui.base.arrays import Floats
from reefgui.base.errors import InputError, quoted, unknown_name
from reefgui.base.translation import tr
from reefgui.surveys.mapping import FIRST_YEAR, LAST_YEAR, check_format
from reefgui.surveys.means import Year as Year
from reefgui.surveys.means import pooled_years, yearly_covers
from reefgui.surveys.observations import Observations
from reefgui.surveys.remarks import Remark, some
from reefgui.surveys.vocabulary import key_of

FORMAT = 1


@dataclass(frozen=True)
class Survey:
    """`years` are those of `site`, or of all sites pooled if that is None.

    `notes` say how the file was read, and `warnings` what could make the numbers wrong.
    """

    name: str
    by_site: Mapping[str, tuple[Year, ...]]
    years: tuple[Year, ...] = ()
    site: str | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    # The sites that a warning concerns. One that is not listed here concerns them all.
    warned_sites: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    @classmethod
    def of(cls, table: Observations, site: str | None = None) -> "Survey":
        """`site` is spelt as in the table."""
        by_site = yearly_covers(table)
        if site is None and len(by_site) == 1:
            site = next(iter(by_site))
        years = pooled_years(table) if site is None else by_site.get(site, ())
        return cls(table.name, by_site, years, site or None).with_remarks(table.notes, table.warnings)

    def with_remarks(self, notes: Sequence[Remark], warnings: Sequence[Remark]) -> "Survey":
        """In today's language."""
        sites = {each.text: each.sites for each in warnings}
        warned = {text: own for text, own in sites.items() if own}
        return replace(self, notes=tuple(each.text for each in notes), warnings=tuple(sites), warned_sites=warned)

    @property
    def sites(self) -> list[str]:
        return [name for name in self.by_site if name]

    def warnings_for(self, site: str | None) -> tuple[str, ...]:
        """Those that concern one site, spelt as in `by_site`. None stands for all sites."""
        return tuple(each for each in self.warnings if site is None or site in self.warned_sites.get(each, (site,)))

    def site_named(self, site: str | None) -> str:
        """The name as the survey spells it. None stands for the only site."""
        if site is None:
            if len(self.by_site) > 1:
                cause = tr("The survey has several sites. Choose one with --site: {names}.")
                raise InputError(cause.format(names=some(self.sites, 30)))
            return next(iter(self.by_site))
        for name in self.by_site:
            if key_of(name) == key_of(site):
                return name
        raise InputError(unknown_name(tr("Unknown site {name}."), site, self.sites))

    def to_json(self) -> dict[str, Any]:
        sites = {name: [list(astuple(year)) for year in years] for name, years in self.by_site.items()}
        data = {"format": FORMAT, "name": self.name, "sites": sites, "notes": list(self.notes)}
        warnings = [{"text": each, "sites": list(self.warned_sites.get(each, ()))} for each in self.warnings]
        return data | ({"warnings": warnings} if warnings else {})

    @classmethod
    def from_json(cls, data: Any) -> "Survey":
        check_format(data, FORMAT, tr("survey"))
        try:
            by_site = {site: tuple(_checked(Year(*row)) for row in rows) for site, rows in data["sites"].items()}
            if not by_site or not all(map(_in_order, by_site.values())):
                raise ValueError(tr("Years are missing or out of order."))
            warned = {str(each["text"]): tuple(map(str, each["sites"])) for each in data.get("warnings", ())}
            sites = {text: own for text, own in warned.items() if own}
            return cls(str(data["name"]), by_site, (), None, tuple(map(str, data["notes"])), tuple(warned), sites)
        except (KeyError, TypeError, ValueError, AttributeError) as error:
            raise InputError(tr("The saved survey is damaged: {why}").format(why=quoted(error))) from error


def _in_order(years: Sequence[Year]) -> bool:
    """A year without a date can only stand alone."""
    return len(years) == 1 or (bool(years) and bool((np.diff(series(years, "year")) > 0).all()))


def _checked(year: Year) -> Year:
    dated = year.year is None or (type(year.year) is int and FIRST_YEAR <= year.year <= LAST_YEAR)
    shares = (year.coral, year.macroalgae, year.coral_se, year.macroalgae_se)
    if not dated or type(year.units) is not int or not all(each is None or 0 <= each <= 2 for each in shares):
        raise ValueError(tr("The year {year} has impossible values.").format(year=str(year.year)))
    return year


def series(years: Sequence[Year], name: str) -> Floats:
    """One field of each year, with NaN where it is unknown."""
    return np.array([getattr(year, name) for year in years], dtype=float)
