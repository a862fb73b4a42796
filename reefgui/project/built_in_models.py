"""A project that holds an earlier edition of a built-in model opens with today's, if only the wording differs."""

import contextlib
import itertools
from collections.abc import Mapping
from typing import Any

from reefgui.base.errors import InputError
from reefgui.models.identity import same_mathematics
from reefgui.models.library import list_models
from reefgui.models.model import Model


def current_edition(stored: Model) -> Model:
    """Where the mathematics differs, the project's own text rules, so that no stored result changes."""
    return next((each for each in list_models() if each.id == stored.id and same_mathematics(each, stored)), stored)


def carry_fits_over(sections: Mapping[str, Any], stored: Model, current: Model) -> Mapping[str, Any]:
    """A fit is found by a fingerprint that includes its model's text, which has now changed."""
    if stored.text == current.text or "my_reef" not in sections:
        return sections
    from reefgui.fitting.result import text_fingerprint_of
    from reefgui.fitting.subject import Subject
    from reefgui.project.reef_records import Records

    # My reef itself says so when its section cannot be read.
    with contextlib.suppress(InputError):
        records, section = Records.from_json(sections["my_reef"]), sections["my_reef"]
        if records.fits:
            renewed = {
                text_fingerprint_of(Subject(stored, *pair), years): text_fingerprint_of(Subject(current, *pair), years)
                for entry in records.entries
                for years in entry.survey.by_site.values()
                for pair in itertools.product(stored.variables, (*stored.variables, None))
            }
            fits = [
                {**fit, "fingerprint": renewed.get(fit["fingerprint"], fit["fingerprint"])} for fit in section["fits"]
            ]
            return {**sections, "my_reef": {**section, "fits": fits}}
    return sections
