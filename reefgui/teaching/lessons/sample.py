"""The sample survey file that a lesson has the trainee import."""

import functools

from reefgui.forecast.simulated import EXAMPLE
from reefgui.monitoring.batch import Batch
from reefgui.monitoring.record import Record
from reefgui.surveys.importer import read_observations

SAMPLE_FILE = EXAMPLE


@functools.cache
def _sample() -> Record:
    return Record().with_batch(Batch(read_observations(SAMPLE_FILE)))


def holds_sample(record: Record) -> bool:
    """With the very covers that the file has, so that a column given the wrong role does not pass."""
    return all(record.years.get(site) == years for site, years in _sample().years.items())


def with_sample(record: Record) -> Record:
    """For a trainee who skipped the import, or comes back on another day."""
    if record.years.keys() & _sample().years.keys():
        return record
    return record.with_batch(_sample().batches[0])
