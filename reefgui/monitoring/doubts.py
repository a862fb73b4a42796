"""What could make a record's numbers wrong, as sentences."""

from collections.abc import Sequence

import numpy as np

from reefgui.base.errors import quoted
from reefgui.base.translation import listed, tr
from reefgui.monitoring.overlaps import Overlap
from reefgui.monitoring.places import Twins, probable_twins, scattered_sites
from reefgui.monitoring.record import Record
from reefgui.surveys.remarks import some

_MOST_CONFLICTS_NAMED = 10


def site_title(site: str) -> str:
    return site or tr("Unnamed site")


def doubts_about(record: Record) -> list[str]:
    return [
        *conflict_sentences(record, record.open_conflicts),
        *map(twins_sentence, probable_twins(record)),
        *doubts_about_files(record),
    ]


def doubts_about_files(record: Record) -> list[str]:
    """Those that ask the user for no decision."""
    doubts = record.warnings_for(None)
    scattered = scattered_sites(record)
    if scattered:
        text = tr("The files put these sites in places far apart, so one name may stand for two reefs: {names}.")
        doubts.append(text.format(names=some(scattered)))
    units = record.units
    if units.year[record.in_use].any() and not units.year.all():
        files = [record.batches[number].title for number in np.unique(units.batch[units.year == 0])]
        text = tr("Surveys without a year are left out of the changes and trends. They are in {names}.")
        doubts.append(text.format(names=some(files)))
    return doubts


def twins_sentence(twins: Twins) -> str:
    text = tr("{old} and {new} lie at the same coordinates, so they may be one site that was renamed.")
    return text.format(old=quoted(twins.old), new=quoted(twins.new))


def conflict_sentences(record: Record, conflicts: Sequence[Overlap]) -> list[str]:
    sentences = [_conflict_sentence(record, each) for each in conflicts[:_MOST_CONFLICTS_NAMED]]
    if len(conflicts) > len(sentences):
        sentences.append(tr("In all, {count:,} surveys are in conflict.").format(count=len(conflicts)))
    return sentences


def _conflict_sentence(record: Record, conflict: Overlap) -> str:
    numbers = np.unique(record.units.batch[conflict.earlier + conflict.later])
    files = listed(record.batches[number].title for number in numbers)
    site = quoted(site_title(conflict.site))
    if conflict.year is None:
        return tr("{files} disagree about the undated survey of {site}.").format(files=files, site=site)
    return tr("{files} disagree about the survey of {site} in {year}.").format(
        files=files, site=site, year=conflict.year
    )
