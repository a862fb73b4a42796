"""The least-squares fits that a project keeps. Each is found again by the fingerprint of its model and its data."""

from collections.abc import Mapping, Sequence
from typing import Any

from reefgui.base.errors import InputError
from reefgui.base.translation import tr
from reefgui.fitting.result import Fit, fingerprints_of
from reefgui.fitting.subject import Subject
from reefgui.surveys.survey import Year

SECTION = "fits"
_FORMAT = 1
_MOST_FITS = 50
# Up to release 0.3.1, fits were kept with the surveys.
_EARLIER_SECTION = "my_reef"


def stored_fit(sections: Mapping[str, Any], subject: Subject, years: Sequence[Year]) -> Fit | None:
    """The latest fit of this model to these surveys. Raises InputError if it cannot be read."""
    fingerprints = fingerprints_of(subject, years)
    for data in reversed([*_entries(sections.get(_EARLIER_SECTION)), *_entries(_own_section(sections))]):
        if data.get("fingerprint") in fingerprints:
            fit = Fit.from_json(data)
            if set(fit.params) == set(subject.model.parameters) and set(fit.start) <= set(subject.model.variables):
                return fit
    return None


def section_with(sections: Mapping[str, Any], fit: Fit) -> dict[str, Any]:
    """The section of fits, with this one in place of any earlier fit of the same model and data."""
    others = [data for data in _entries(_own_section(sections)) if data.get("fingerprint") != fit.fingerprint]
    return {"format": _FORMAT, "fits": [*others, fit.to_json()][-_MOST_FITS:]}


def _own_section(sections: Mapping[str, Any]) -> Any:
    section = sections.get(SECTION)
    if isinstance(section, dict) and section.get("format") != _FORMAT:
        raise InputError(tr("This project's fits were saved by a newer ReefGUI. Update to read them."))
    return section


def _entries(section: Any) -> list[dict[str, Any]]:
    fits = section.get("fits") if isinstance(section, dict) else None
    return [data for data in fits if isinstance(data, dict)] if isinstance(fits, list) else []
