"""What a record holds, and what a new batch would add to it, in sentences."""

from reefgui.base.translation import tr, tr_plural
from reefgui.monitoring.addition import Addition
from reefgui.monitoring.doubts import site_title
from reefgui.monitoring.record import Record
from reefgui.reports.wording import year_range
from reefgui.surveys.remarks import some


def record_sentence(record: Record) -> str:
    count = len(record.years)
    if not count:
        return tr("No sampling unit gives coral or macroalgae, or all are left out.")
    years = [year for _, year in record.visits if year]
    if not years:
        return tr_plural("The record holds {count:,} site.", "The record holds {count:,} sites.", count).format(
            count=count
        )
    text = tr_plural(
        "The record holds {count:,} site, surveyed in {years}.",
        "The record holds {count:,} sites, surveyed in {years}.",
        count,
    )
    return text.format(count=count, years=year_range(min(years), max(years)))


def addition_sentences(added: Addition) -> list[str]:
    sentences = [_new_surveys(added)]
    if added.new_sites:
        count = len(added.new_sites)
        text = tr_plural("{count:,} site is new: {names}.", "{count:,} sites are new: {names}.", count)
        sentences.append(text.format(count=count, names=some([site_title(name) for name in added.new_sites])))
    if added.repeats:
        text = tr_plural(
            "{count:,} survey is already in the record, and counts once.",
            "{count:,} surveys are already in the record, and count once.",
            added.repeats,
        )
        sentences.append(text.format(count=added.repeats))
    if added.fuller:
        text = tr_plural(
            "{count:,} survey gives more detail than the record has, and takes its place.",
            "{count:,} surveys give more detail than the record has, and take its place.",
            added.fuller,
        )
        sentences.append(text.format(count=added.fuller))
    if added.conflicts:
        text = tr_plural(
            "{count:,} survey disagrees with the record. Choose which version to keep.",
            "{count:,} surveys disagree with the record. Choose which version to keep.",
            len(added.conflicts),
        )
        sentences.append(text.format(count=len(added.conflicts)))
    return sentences


def _new_surveys(added: Addition) -> str:
    count = added.new_surveys
    if not count:
        return tr("No survey in it is new.")
    years = year_range(min(added.new_years, default=None), max(added.new_years, default=None))
    return tr_plural("{count:,} survey is new ({years}).", "{count:,} surveys are new ({years}).", count).format(
        count=count, years=years
    )
