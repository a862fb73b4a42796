"""A project that holds an earlier edition of a built-in model opens with today's, if only the wording differs."""

import contextlib
import itertools
from collections.abc import Mapping
from typing import Any

from reefgui.models.identity import same_mathematics
from reefgui.models.library import list_models
from reefgui.models.model import Model
from reefgui.monitoring.record import Record


def current_edition(stored: Model) -> Model:
    """Where the mathematics differs, the project's own text rules, so that no stored result changes."""
    return next((each for each in list_models() if each.id == stored.id and same_mathematics(each, stored)), stored)


def carry_fits_over(record: Record, sections: Mapping[str, Any], stored: Model, current: Model) -> Mapping[str, Any]:
    """A fit of release 0.3.1 or earlier is found by a fingerprint of its model's text, which has now changed."""
    section = sections.get("my_reef")
    fits = section.get("fits") if isinstance(section, dict) else None
    if stored.text == current.text or not fits or not isinstance(fits, list):
        return sections
    from reefgui.fitting.result import text_fingerprint_of
    from reefgui.fitting.subject import Subject

    renewed = {
        text_fingerprint_of(Subject(stored, *pair), years): text_fingerprint_of(Subject(current, *pair), years)
        for years in record.years.values()
        for pair in itertools.product(stored.variables, (*stored.variables, None))
    }
    # A damaged fit stays as it is. Its page says so.
    with contextlib.suppress(KeyError, TypeError):
        fits = [{**fit, "fingerprint": renewed.get(fit["fingerprint"], fit["fingerprint"])} for fit in fits]
    return {**sections, "my_reef": {**sections["my_reef"], "fits": fits}}
