"""The report for a director: what the surveys found, which sites need attention, the options, and the doubts."""

import datetime
from collections import Counter
from collections.abc import Iterator, Sequence

from reefgui.base.translation import language, listed, number, tr, tr_plural
from reefgui.forecast import sentences
from reefgui.forecast.comparison import Comparison
from reefgui.monitoring.status import GroupStatus, SiteStatus, Status
from reefgui.project.report_details import SitePages
from reefgui.reports import findings, options, site_findings
from reefgui.reports import reef_summary as summary
from reefgui.reports.document import Block, Bullets, Chart, Column, Heading, Paragraph, Picture, Report, Table, Tone
from reefgui.reports.material import Material, ReportRequest
from reefgui.reports.wording import UNKNOWN, cover, grade_name, graded_cover
from reefgui.surveys.observations import Group
from reefgui.version import __version__

_MOST_FILES_NAMED = 6
_MOST_OVERGROWN = 10


def usual_title() -> str:
    return tr("The state of the reef")


def today() -> str:
    """In words, in the user's language."""
    from babel import Locale, UnknownLocaleError
    from babel.dates import format_date

    try:
        locale = Locale.parse(language().code)
    except (UnknownLocaleError, ValueError):
        return datetime.date.today().isoformat()
    return format_date(datetime.date.today(), "long", locale)


def manager_report(material: Material) -> Report:
    request = material.request
    details = request.details
    blocks = [
        *_findings(request),
        *_overview(request.status),
        *_attention(request.status),
        *_options(material),
        *_notes(request.notes),
        *_trust(material),
        *_site_pages(material),
    ]
    return Report(
        title=details.title or usual_title(),
        author=details.author,
        byline="  ·  ".join(filter(None, [details.author, details.date or today()])),
        footer=f"ReefGUI {__version__}",
        blocks=blocks,
    )


def _findings(request: ReportRequest) -> Iterator[Block]:
    if request.is_example:
        yield Paragraph(tr("This survey was simulated by ReefGUI. It is not field data."), Tone.LEADING)
    yield Heading(tr("Findings"))
    yield Bullets(findings.findings(request.status), Tone.LEADING)


def _overview(status: Status) -> Iterator[Block]:
    whole = status.groups[0]
    if len(status.sites) < 2 and len(whole.years) < 2:
        return
    yield Heading(tr("Overview"))
    if len(status.sites) > 1:
        yield Paragraph(findings.basis(status))
    if len(summary.by_coral(status)) > 1:
        yield _grades(status)
    if len(whole.years) > 1:
        yield Picture(Chart.TREND, _trend_caption(whole))
    elif len(summary.by_coral(status)) > 1:
        yield Picture(Chart.RANKING, tr("Coral at each site, by grade."))
    if sum(bool(group.years) for group in status.groups[1:]) > 1:
        yield _groups(status)
        yield Paragraph(
            tr("Groups of sites can differ in many ways, so a gap between them shows no cause."), Tone.ASIDE
        )
        if any(len(group.years) > 1 for group in status.groups[1:]):
            yield Picture(Chart.GROUPS, tr("Mean coral cover by {column}.").format(column=status.by))
    if len(findings.with_both_covers(status.current)) > 1:
        yield Picture(Chart.PLANE, _plane_caption(status))
    if len({site.position for site in status.current if site.position}) > 1:
        yield Picture(Chart.MAP, tr("Where the sites lie, with their coral grades."))


def _trend_caption(whole: GroupStatus) -> str:
    count = len(whole.averaged)
    caption = tr_plural(
        "Cover of {count} site in each survey year.", "Mean cover of the same {count} sites throughout.", count
    )
    said = [caption.format(count=count)]
    if any(whole.filled):
        said.append(tr("Where a site was not surveyed, its cover is estimated."))
    if max(whole.filled) > summary.ESTIMATED:
        said.append(tr("A hollow dot marks a year in which over a third of the sites are estimated."))
    return " ".join(said)


def _plane_caption(status: Status) -> str:
    said = [tr("Each dot is a site at its latest survey, in the colour of its coral grade.")]
    if summary.changed_sites(status):
        said.append(tr("A trail shows where it came from."))
    return " ".join(said)


def _grades(status: Status) -> Table:
    """How many of the current sites have each grade."""
    grades = status.scale.grades
    columns = [Column(tr("Sites by grade ({scale})").format(scale=status.scale.title), 2.6)]
    columns += [Column(grade_name(grade), numeric=True) for grade in grades]
    rows = []
    for key, title in (("coral", tr("Coral")), ("macroalgae", tr("Macroalgae"))):
        counts = Counter(site.grade[key] for site in status.current)
        if any(counts[grade] for grade in grades):
            rows.append([title, *(number(counts[grade], "d") for grade in grades)])
    return Table(columns, rows)


def _groups(status: Status) -> Table:
    columns = [
        Column(status.by, 2),
        Column(tr("Sites"), 0.7, numeric=True),
        Column(tr("Coral before"), 1.7, numeric=True),
        Column(tr("Coral"), 1.7, numeric=True),
        Column(tr("Macroalgae"), 1.7, numeric=True),
    ]
    rows = [
        [
            group.name,
            number(group.sites, "d"),
            _mean(summary.mean_before(status, group, Group.CORAL)),
            _mean(summary.mean_now(status, group, Group.CORAL)),
            _mean(summary.mean_now(status, group, Group.MACROALGAE)),
        ]
        for group in status.groups[1:]
        if group.members
    ]
    return _without_empty_columns(Table(columns, rows))


def _mean(mean: summary.Mean | None) -> str:
    if mean is None:
        return UNKNOWN
    shown = tr("about {cover}").format(cover=cover(mean.cover)) if mean.estimated else cover(mean.cover)
    return _dated(shown, mean.year)


def _dated(shown: str, year: int | None) -> str:
    return tr("{cover} in {year}").format(cover=shown, year=year) if year else shown


def _needing_attention(status: Status) -> tuple[Sequence[SiteStatus], str]:
    """The sites, and the rule that chose them. Without any, the sentence says what was looked for."""
    sites = summary.attention(status)
    worst = grade_name(status.scale.grades[0])
    if any(site.change and site.change.fell for site in sites):
        rule = tr("Up to ten sites: first those whose fall in coral is clear or large, then those graded “{grade}”.")
    elif sites:
        rule = tr("Up to ten sites graded “{grade}” for coral, those with the least first.")
    else:
        sites = findings.more_macroalgae(summary.by_coral(status))[:_MOST_OVERGROWN]
        if sites:
            rule = tr("Up to ten sites with more macroalgae than coral, those with the least coral first.")
        elif summary.changed_sites(status):
            rule = tr("No site shows a clear or large fall in coral, and none has the grade “{grade}”.")
        else:
            rule = tr("No site has the grade “{grade}” for coral. Another survey would show where it is falling.")
    return sites, rule.format(grade=worst)


def _attention(status: Status) -> Iterator[Block]:
    if len(summary.by_coral(status)) < 2:
        return
    sites, rule = _needing_attention(status)
    yield Heading(tr("Sites that need attention"))
    if not sites:
        yield Paragraph(rule)
        return
    columns = [
        Column(tr("Site"), 2),
        Column(tr("Coral before"), 1.45, numeric=True),
        Column(tr("Coral"), 1.45, numeric=True),
        Column(tr("Change"), 2),
        Column(tr("Coral grade"), 1.25),
        Column(tr("Macroalgae"), 1.3, numeric=True),
    ]
    yield _without_empty_columns(Table(columns, [_site_row(site, status) for site in sites]))
    yield Paragraph(" ".join([rule, tr("The workbook has every site.")]), Tone.ASIDE)


def _site_row(site: SiteStatus, status: Status) -> list[str]:
    change = site.change
    now = graded_cover(change.after if change else site.coral, status.scale, Group.CORAL)
    return [
        site.title,
        _dated(cover(change.before), change.since) if change else UNKNOWN,
        _dated(now, change.until if change else site.year),
        site_findings.change_words(site),
        grade_name(site.grade[Group.CORAL] or UNKNOWN),
        graded_cover(site.macroalgae, status.scale, Group.MACROALGAE),
    ]


def _options(material: Material) -> Iterator[Block]:
    request = material.request
    overall = material.overall
    if overall is None:
        return
    yield Heading(tr("Outlook and options"))
    yield Paragraph(" ".join([options.baseline(overall), *options.cautions(overall)]))
    if len(overall.sites) == 1:
        (site,) = overall.sites
        yield Picture(Chart.OUTLOOK, " ".join(sentences.trust(site)), site.site)
    can_compare = any(entry.events for entry in request.entries)
    if can_compare:
        yield from _gains(overall, request.entries, described=True)
    for entry in request.entries:
        if not entry.events:
            left_out = tr("“{name}” is left out.").format(name=entry.title)
            yield Paragraph(" ".join([left_out, entry.description]), Tone.ASIDE)
    if can_compare and material.focused and request.focus:
        yield Heading(tr("Options for {name}").format(name=request.focus[0]))
        yield Paragraph(" ".join([options.baseline(material.focused), *options.cautions(material.focused)]))
        yield from _gains(material.focused, request.entries, described=False)


def _gains(comparison: Comparison, entries: Sequence[options.Entry], *, described: bool) -> Iterator[Block]:
    columns = [
        Column(tr("Option"), 1.5),
        Column(tr("What it means"), 3),
        Column(options.year_title(comparison), 1.1, numeric=True),
        Column(tr("Gain, in points"), 1.1, numeric=True),
        Column(tr("Range of the gain"), 1.4, numeric=True),
    ]
    rows = [[tr("Doing nothing"), "", cover(comparison.nothing.final_coral.middle), "", ""]]
    for entry in entries:
        if entry.events:
            course = comparison.courses[entry.events]
            gain = [options.points(course.final_gain.middle), options.gain_range(course.final_gain)]
            rows.append([entry.title, entry.description if described else "", cover(course.final_coral.middle), *gain])
    if described:
        yield Paragraph(" ".join([options.origin(entries), options.untested()]))
    yield _without_empty_columns(Table(columns, rows))
    if described:
        yield Paragraph(" ".join([options.how_to_read(), options.about_grazing()]), Tone.ASIDE)


def _notes(notes: str) -> Iterator[Block]:
    if notes.strip():
        yield Heading(tr("Notes"))
        yield from (Paragraph(line) for line in notes.splitlines() if line.strip())


def _trust(material: Material) -> Iterator[Block]:
    status = material.request.status
    doubts = list(findings.cautions(status))
    if material.overall:
        doubts += sentences.limits_of_the_range()
        failed = sum(site.failed_its_past for site in material.overall.sites)
        if failed:
            sentence = tr_plural(
                "Tried on its own past surveys, the outlook did badly at {count} site.",
                "Tried on their own past surveys, the outlook did badly at {count} sites.",
                failed,
            )
            doubts.append(sentence.format(count=failed))
    yield Heading(tr("How far to trust this"))
    if doubts:
        yield Bullets(doubts)
    yield Paragraph(_sources(status), Tone.ASIDE)


def _sources(status: Status) -> str:
    names = list(dict.fromkeys(batch.title for batch in status.record.batches))
    if len(names) > _MOST_FILES_NAMED:
        return tr("The surveys come from {count} files, which the workbook lists.").format(count=len(names))
    return tr("The surveys come from {names}.").format(names=listed(names))


def _site_pages(material: Material) -> Iterator[Block]:
    status = material.request.status
    attention, _ = _needing_attention(status)
    chosen = {SitePages.NONE: (), SitePages.ATTENTION: attention, SitePages.ALL: status.sites}
    for site in chosen[material.request.details.site_pages]:
        yield Heading(site.title, new_page=True)
        yield Paragraph(site_findings.site_headline(site, status), Tone.LEADING)
        yield Paragraph(" ".join([*_grade_sentence(site, status), site_findings.certainty(site)]))
        if len(site.years) > 1:
            yield Picture(Chart.SITE, tr("Cover in each survey year."), site.site)
        outlook = material.outlooks.get(site.site)
        if outlook:
            yield Paragraph(" ".join([sentences.headline(outlook), sentences.out_of_date(outlook.latest)]).strip())
            yield Picture(Chart.OUTLOOK, " ".join(sentences.trust(outlook)), site.site)
        warnings = status.record.warnings_for(site.site)
        if warnings:
            yield Bullets(warnings, Tone.ASIDE)


def _grade_sentence(site: SiteStatus, status: Status) -> list[str]:
    grade = site.grade[Group.CORAL]
    sentence = tr("On the {scale} scale, its grade is “{grade}”.")
    return [sentence.format(scale=status.scale.title, grade=grade_name(grade))] if grade else []


def _without_empty_columns(table: Table) -> Table:
    kept = [k for k in range(len(table.columns)) if k == 0 or any(row[k] not in ("", UNKNOWN) for row in table.rows)]
    return Table([table.columns[k] for k in kept], [[row[k] for k in kept] for row in table.rows])
