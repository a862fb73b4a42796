"""Write the manager's report on a programme's surveys."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path

from reefgui.base.errors import InputError
from reefgui.base.translation import listed, tr
from reefgui.cli import status_options
from reefgui.cli.output import print_json, warn
from reefgui.cli.window import write_report
from reefgui.models.library import load_model
from reefgui.project import report_details
from reefgui.project.document import Content
from reefgui.project.project_file import Project, is_project, read_project
from reefgui.project.report_details import SitePages, details_in
from reefgui.project.saving import check_can_save
from reefgui.project.setup import Setup

_SUFFIXES = (".pdf", ".docx", ".xlsx")


def add_arguments(parser: ArgumentParser) -> None:
    status_options.add_status(parser)
    parser.add_argument(
        "--output",
        type=Path,
        required=True,
        metavar="PATH",
        help=tr("the file to write: .pdf, .docx for Word, or .xlsx for every table"),
    )
    parser.add_argument("--title", help=tr("the report's title"))
    parser.add_argument("--author", help=tr("the report's author"))
    parser.add_argument("--date", help=tr("the report's date, if not today's"))
    parser.add_argument(
        "--site-pages", choices=[each.value for each in SitePages], help=tr("which sites get a page of their own")
    )


def run(arguments: Namespace) -> int:
    _check_output(arguments.output, arguments.files)
    status = status_options.read(arguments)
    warn(status.warnings)
    project = _project_among(arguments.files)
    details = details_in(project.content.sections)
    for key in ("title", "author", "date"):
        if getattr(arguments, key) is not None:
            details = replace(details, **{key: getattr(arguments, key)})
    if arguments.site_pages:
        details = replace(details, site_pages=SitePages(arguments.site_pages))
    sections = {**project.content.sections, report_details.SECTION: details.to_json()}
    write_report(arguments.output, status, replace(project, content=replace(project.content, sections=sections)))
    if arguments.json:
        print_json({"output": str(arguments.output), "warnings": status.warnings})
    else:
        print(tr("Saved {file}").format(file=arguments.output))
    return 0


def _check_output(output: Path, files: list[Path]) -> None:
    """Before the outlooks are worked out, which can take minutes."""
    if output.suffix.lower() not in _SUFFIXES:
        reason = tr("A report cannot be saved as {file}. The kinds of file are {suffixes}.")
        raise InputError(reason.format(file=output.name, suffixes=listed(_SUFFIXES)))
    check_can_save(output)
    if output.exists() and any(Path(file).exists() and output.samefile(file) for file in files):
        raise InputError(tr("The command reads {path}, so its output must go to another file.").format(path=output))


def _project_among(files: list[Path]) -> Project:
    """The first project, for its options, notes and title. Without one, those of a new project."""
    for file in files:
        if is_project(file):
            return read_project(Path(file))
    return Project(Content(Setup.of(load_model("coral"))), {})
