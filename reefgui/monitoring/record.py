"""A programme's one record: the batches as they were read, and the user's corrections on top of them.

A Record never changes. Each edit gives a new one, so every edit can be undone, and removing a file brings back
whatever it had displaced.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from reefgui.base.arrays import Bools, Ints
from reefgui.base.errors import InputError, unknown_name
from reefgui.base.translation import tr
from reefgui.monitoring.batch import Batch, Keep, Origin
from reefgui.monitoring.grades import DEFAULT_SCALE, GradeScale, load_scale
from reefgui.monitoring.overlaps import Overlap, find_overlaps
from reefgui.monitoring.unit_table import UnitTable, unit_table
from reefgui.surveys.means import Year
from reefgui.surveys.observations import Group, Observations, Site
from reefgui.surveys.vocabulary import key_of

# Latitude and longitude, in degrees.
Position = tuple[float, float]


@dataclass(frozen=True, order=True)
class Event:
    """Something that the user has noted, such as a storm."""

    year: int
    name: str


@dataclass(frozen=True)
class SiteDetails:
    attributes: Mapping[str, str] = field(default_factory=dict)
    position: Position | None = None

    def under(self, other: "SiteDetails") -> "SiteDetails":
        """These, wherever `other` is silent."""
        return SiteDetails({**self.attributes, **other.attributes}, other.position or self.position)


@dataclass(frozen=True)
class Record:
    batches: tuple[Batch, ...] = ()
    # The record's name for a site, by the `key_of` a file's name for it. It holds for later files too.
    renames: Mapping[str, str] = field(default_factory=dict)
    # The user's group for a label, by the `key_of` its name. It holds for later files too.
    groups: Mapping[str, Group] = field(default_factory=dict)
    # What the user has said of a site, which overrules the files. An empty text takes an attribute away.
    edited: Mapping[str, SiteDetails] = field(default_factory=dict)
    # Pairs of sites at one place that the user has said are two.
    kept_apart: frozenset[frozenset[str]] = frozenset()
    events: tuple[Event, ...] = ()
    # None for the default.
    chosen_scale: GradeScale | None = None

    def __hash__(self) -> int:
        return hash(self.batches)

    @property
    def scale(self) -> GradeScale:
        return self.chosen_scale or load_scale(DEFAULT_SCALE)

    @cached_property
    def tables(self) -> tuple[Observations, ...]:
        """Each batch's observations, with the user's groups."""
        return tuple(map(self._regrouped, self.batches))

    def _regrouped(self, batch: Batch) -> Observations:
        table = batch.observations
        if batch.origin in (Origin.TYPED, Origin.SUMMARY):
            return table
        return table.regrouped({label.name: self.groups.get(key_of(label.name), label.group) for label in table.labels})

    @cached_property
    def names(self) -> dict[str, str]:
        """The record's name for the `key_of` each file's name. Spellings of one name are one site."""
        spellings = {key_of(name): name for name in self.renames.values()}
        names = {}
        for batch in self.batches:
            for site in batch.observations.sites:
                key = key_of(site.name)
                names[key] = self.renames[key] if key in self.renames else spellings.setdefault(key, site.name)
        return names

    @cached_property
    def units(self) -> UnitTable:
        return unit_table(self.tables, self.names)

    @cached_property
    def overlaps(self) -> tuple[Overlap, ...]:
        return find_overlaps(self.units, self.batches)

    @property
    def open_conflicts(self) -> list[Overlap]:
        return [each for each in self.overlaps if each.keep is None]

    @cached_property
    def in_use(self) -> Bools:
        """For each unit, whether it counts: it is neither left out nor displaced by another version of its survey."""
        units = self.units
        in_use = np.ones(len(units), bool)
        in_use[[unit for each in self.overlaps for unit in each.set_aside]] = False
        for number, batch in enumerate(self.batches):
            if batch.left_out:
                in_use[(units.batch == number) & np.isin(units.index, list(batch.left_out))] = False
        # An undated survey has no place in a site's history.
        dated_sites = np.unique(units.site[in_use & (units.year > 0)])
        in_use[(units.year == 0) & np.isin(units.site, dated_sites)] = False
        return in_use

    @cached_property
    def years(self) -> Mapping[str, tuple[Year, ...]]:
        """The yearly means of each site that has any unit in use."""
        return self.units.yearly_means(self.in_use)

    @cached_property
    def visits(self) -> Mapping[tuple[str, int | None], Ints]:
        """The units in use, by site and year."""
        names = self.units.site_names
        return {(names[site], year or None): own for (site, year), own in self.units.site_years(self.in_use).items()}

    @cached_property
    def details(self) -> Mapping[str, SiteDetails]:
        """Of each site. The newest survey's description holds, and the user's above that."""
        described: list[tuple[int, Site]] = []
        for table in self.tables:
            last_year = np.zeros(len(table.sites), int)
            np.maximum.at(last_year, table.units.site, table.units.year)
            described += zip(last_year.tolist(), table.sites, strict=True)
        headings: dict[str, str] = {}
        details = dict.fromkeys(self.units.site_names, SiteDetails())
        for _, site in sorted(described, key=lambda pair: pair[0]):
            name = self.names[key_of(site.name)]
            given = {headings.setdefault(key_of(heading), heading): text for heading, text in site.attributes.items()}
            position = None if site.latitude is None or site.longitude is None else (site.latitude, site.longitude)
            details[name] = details[name].under(SiteDetails(_without_blanks(given), position))
        for name in details.keys() & self.edited.keys():
            own = details[name].under(self.edited[name])
            details[name] = replace(own, attributes=_without_blanks(own.attributes))
        return details

    def site_named(self, name: str) -> str:
        """As the record spells it. Raises InputError."""
        spelt = self._spelling(name)
        if spelt is None:
            raise InputError(unknown_name(tr("Unknown site {name}."), name, filter(None, self.units.site_names)))
        return spelt

    def _spelling(self, name: str) -> str | None:
        return next((each for each in self.names.values() if key_of(each) == key_of(name)), None)

    def warnings_for(self, site: str | None) -> list[str]:
        """What the reader doubted in the files behind a site's figures. None stands for all sites."""
        units = self.units
        own = self.in_use if site is None else self.in_use & (units.site == units.site_names.index(site))
        texts = []
        for number in np.unique(units.batch[own]).tolist():
            batch = self.batches[number]
            for remark in batch.observations.warnings:
                if site is None or not remark.sites or site in (self.names.get(key_of(each)) for each in remark.sites):
                    named = tr("{name}: {value}").format(name=batch.title, value=remark.text)
                    texts.append(named if len(self.batches) > 1 else remark.text)
        return list(dict.fromkeys(texts))

    def with_batch(self, batch: Batch) -> "Record":
        """A file whose name is taken gets a number, so that the user can tell the two apart."""
        taken = {each.observations.name for each in self.batches}
        name = batch.observations.name
        number = 1
        while name and name in taken:
            number += 1
            name = f"{batch.observations.name} ({number})"
        named = replace(batch, observations=replace(batch.observations, name=name))
        return replace(self, batches=(*self.batches, named))

    def joined(self, other: "Record") -> "Record":
        """With another project's batches and corrections too."""
        record = replace(
            self,
            renames={**self.renames, **other.renames},
            groups={**self.groups, **other.groups},
            edited={**self.edited, **other.edited},
            kept_apart=self.kept_apart | other.kept_apart,
            chosen_scale=other.chosen_scale or self.chosen_scale,
        )
        for batch in other.batches:
            record = record.with_batch(batch)
        return record.with_events(self.events + other.events)

    def without_batch(self, number: int) -> "Record":
        return replace(self, batches=self.batches[:number] + self.batches[number + 1 :])

    def replacing_batch(self, number: int, batch: Batch) -> "Record":
        return replace(self, batches=(*self.batches[:number], batch, *self.batches[number + 1 :]))

    def settled(self, answers: Iterable[tuple[Overlap, Keep]]) -> "Record":
        choices = [dict(batch.choices) for batch in self.batches]
        for conflict, keep in answers:
            first = conflict.later[0]
            choices[self.units.batch[first]][int(self.units.index[first])] = keep
        batches = (replace(batch, choices=own) for batch, own in zip(self.batches, choices, strict=True))
        return replace(self, batches=tuple(batches))

    def leaving_out(self, units: Iterable[int], reason: str | None) -> "Record":
        """`units` are rows of the unit table. With no reason they count again."""
        reasons = [dict(batch.left_out) for batch in self.batches]
        for unit in units:
            own = reasons[self.units.batch[unit]]
            index = int(self.units.index[unit])
            if reason is None:
                own.pop(index, None)
            else:
                own[index] = reason
        batches = (replace(batch, left_out=own) for batch, own in zip(self.batches, reasons, strict=True))
        return replace(self, batches=tuple(batches))

    def renamed(self, old: str, new: str) -> "Record":
        """If another site has the new name, the two become one. Raises InputError."""
        old = self.site_named(old)
        new = " ".join(new.split())
        if not key_of(new):
            raise InputError(tr("A site needs a name."))
        if key_of(new) != key_of(old):
            new = self._spelling(new) or new
        renames = {key: new if name == old else name for key, name in self.renames.items()}
        renames |= {key: new for key, name in self.names.items() if name == old}
        edited = dict(self.edited)
        if old in edited:
            edited[new] = edited.pop(old).under(edited.get(new, SiteDetails()))
        kept_apart = frozenset(frozenset(new if name == old else name for name in pair) for pair in self.kept_apart)
        return replace(self, renames=renames, edited=edited, kept_apart=kept_apart)

    def merged(self, pairs: Iterable[tuple[str, str]]) -> "Record":
        """Each pair is an old name and a new one, either of which an earlier pair may have changed."""
        record = self
        for pair in pairs:
            record = record.renamed(*(record.renames.get(key_of(name), name) for name in pair))
        return record

    def described(self, site: str, details: SiteDetails) -> "Record":
        return replace(self, edited={**self.edited, site: self.edited.get(site, SiteDetails()).under(details)})

    def keeping_apart(self, first: str, second: str) -> "Record":
        return replace(self, kept_apart=self.kept_apart | {frozenset((first, second))})

    def regrouped(self, labels: Iterable[str], group: Group) -> "Record":
        return replace(self, groups={**self.groups, **{key_of(label): group for label in labels}})

    def with_events(self, events: Iterable[Event]) -> "Record":
        return replace(self, events=tuple(sorted(set(events))))


def _without_blanks(attributes: Mapping[str, str]) -> dict[str, str]:
    return {heading: text for heading, text in attributes.items() if text}
