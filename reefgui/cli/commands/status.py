"""Say what surveys show: each site's grade and change, and the trend of all sites."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from reefgui.base.translation import tr
from reefgui.cli import status_options
from reefgui.cli.output import picked, print_json, print_table, warn
from reefgui.monitoring.status import SiteStatus, Status
from reefgui.monitoring.tidy import tidy_bytes
from reefgui.monitoring.unit_table import COVERS
from reefgui.project.saving import save_bytes
from reefgui.reports import findings, reef_summary, site_findings
from reefgui.reports.geojson import geojson_bytes
from reefgui.reports.wording import UNKNOWN, grade_name, graded_cover


def add_arguments(parser: ArgumentParser) -> None:
    status_options.add_status(parser)
    parser.add_argument("--tidy", metavar="PATH", help=tr("also save the whole record as one table, in CSV"))
    parser.add_argument("--geojson", metavar="PATH", help=tr("also save the sites that have coordinates, as GeoJSON"))


def run(arguments: Namespace) -> int:
    status = status_options.read(arguments)
    if arguments.geojson:
        save_bytes(Path(arguments.geojson), geojson_bytes(status))
    if arguments.tidy:
        save_bytes(Path(arguments.tidy), tidy_bytes(status.record))
    warn(tr("Warning: {text}").format(text=each) for each in status.warnings)
    if arguments.json:
        print_json(_data(status))
    else:
        _print_text(status)
    return 0


def _data(status: Status) -> dict[str, Any]:
    return {
        "sites": [_site_data(site) for site in status.sites],
        "groups": [picked(each, "name", "sites", "years", "coral", "macroalgae", "filled") for each in status.groups],
        "scale": status.scale.name,
        "findings": findings.findings(status),
        "warnings": status.warnings,
    }


def _site_data(site: SiteStatus) -> dict[str, Any]:
    change = site.change and picked(site.change, "since", "until", "coral", "low", "high", "clear", "paired")
    figures = picked(site, "site", "attributes", "year", "units", "coral", "macroalgae", "grade", "current")
    latitude, longitude = site.position or (None, None)
    return figures | {"change": change, "latitude": latitude, "longitude": longitude}


def _print_text(status: Status) -> None:
    print(*findings.findings(status), sep="\n")
    if len(status.sites) > 1:
        print(findings.basis(status))
    print()
    header = [tr("Site"), tr("Year"), tr("Coral"), tr("Macroalgae"), tr("Coral before"), tr("Change")]
    print_table(header, (_site_row(site, status) for site in status.sites))
    if len(status.groups) > 1:
        print()
        rows = []
        for group in status.groups[1:]:
            covers = [graded_cover(reef_summary.cover_now(status, group, kind), status.scale, kind) for kind in COVERS]
            rows.append([group.name, group.sites, *covers])
        print_table([status.by, tr("Sites"), tr("Coral"), tr("Macroalgae")], rows)


def _site_row(site: SiteStatus, status: Status) -> list[str]:
    covers = []
    for kind in COVERS:
        shown = graded_cover(getattr(site, kind), status.scale, kind)
        grade = site.grade[kind]
        covers.append(f"{shown} ({grade_name(grade)})" if grade else shown)
    year = str(site.year or UNKNOWN)
    return [site.title, year, *covers, site_findings.coral_before(site), site_findings.change_words(site)]
