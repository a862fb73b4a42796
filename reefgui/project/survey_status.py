"""The public way to learn what a programme's surveys show."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from reefgui.base.checks import whole
from reefgui.base.errors import InputError
from reefgui.base.translation import tr
from reefgui.monitoring.batch import Batch
from reefgui.monitoring.doubts import conflict_sentences
from reefgui.monitoring.grades import load_scale
from reefgui.monitoring.record import Record
from reefgui.monitoring.status import Status, status_of
from reefgui.project.old_surveys import unread_surveys
from reefgui.project.project_file import is_project, read_project
from reefgui.surveys.importer import Names, PathLike, build_mapping, read_observations
from reefgui.surveys.mapping import FIRST_YEAR, LAST_YEAR, SurveyMapping
from reefgui.surveys.observations import Group


def status(
    files: PathLike | Sequence[PathLike],
    *more_files: PathLike,
    by: str | None = None,
    since: int | None = None,
    scale: PathLike | None = None,
    merge: Mapping[str, str] | None = None,
    site: str | None = None,
    site_column: Names = (),
    date_column: str = "",
    coral: Names = (),
    macroalgae: Names = (),
    sheet: Names = (),
    units: str = "",
    mapping: PathLike | None = None,
) -> Status:
    """Each site's grade and change, and the trend of all sites and of groups, from survey files or projects.

    The result has `sites`, `groups` and `warnings`, with the attributes that `reefgui status --json` has as keys.
    `by` names a column that describes the sites, `since` the year from which changes start, and `scale` a scale
    or its file. `merge` gives the new name of each renamed site. The other keywords are those of `survey`.
    A survey that several files have counts once. If they disagree about it, InputError names its site and year.
    """
    paths = [files, *more_files] if isinstance(files, str | os.PathLike) else [*files, *more_files]
    settings = {"site_columns": site_column, "date_column": date_column, "sheets": sheet, "units": units}
    reading = build_mapping(mapping, {Group.CORAL: coral, Group.MACROALGAE: macroalgae}, settings)
    record = record_of(paths, reading, (merge or {}).items(), scale)
    return checked_status(record, by, since, site)


def record_of(
    paths: Sequence[PathLike], mapping: SurveyMapping, merges: Iterable[tuple[str, str]], scale: PathLike | None
) -> Record:
    """Raises InputError."""
    if not paths:
        raise InputError(tr("Give at least one survey file or project."))
    chosen_scale = load_scale(scale) if scale else None
    record = Record()
    for path in map(Path, paths):
        if is_project(path):
            record = record.joined(_record_in(path))
            continue
        try:
            record = record.with_batch(Batch(read_observations(path, mapping)))
        except InputError as error:
            if len(paths) == 1 or path.name in str(error):
                raise
            raise InputError(tr("{name}: {value}").format(name=path.name, value=error)) from error
    record = record.merged(merges)
    return replace(record, chosen_scale=chosen_scale) if chosen_scale else record


def _record_in(path: Path) -> Record:
    content = read_project(path).content
    if not content.record.batches:
        raise InputError(unread_surveys(content.sections) or tr("{file} holds no surveys.").format(file=path.name))
    return content.record


def checked_status(record: Record, by: str | None, since: int | None, site: str | None) -> Status:
    """For a script, which cannot be asked which of two surveys to keep. Raises InputError."""
    first_year = None if since is None else whole(tr("The first year"), since, FIRST_YEAR, LAST_YEAR)
    wanted = None if site is None else record.site_named(site)
    conflicts = [each for each in record.open_conflicts if wanted in (None, each.site)]
    if conflicts:
        advice = tr("Correct one of the files, or add both in My reef and choose which to keep.")
        raise InputError(" ".join([*conflict_sentences(record, conflicts), advice]))
    found = status_of(record, by or "", first_year, wanted)
    if not found.sites:
        raise InputError(tr("Every sampling unit is left out."))
    return found
