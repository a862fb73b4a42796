"""Two pages for a director: the sites, the chosen one, what would help, and how far to trust it."""

import bisect
import datetime
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QFontMetricsF, QPainter

from reefgui.base.errors import InputError
from reefgui.base.translation import tr, tr_plural
from reefgui.forecast import sentences
from reefgui.forecast.assessment import Assessment
from reefgui.forecast.projection import Projection
from reefgui.surveys.vocabulary import CORAL
from reefgui.ui.export.figure_sheet import WIDTH, FigureSheet
from reefgui.ui.export.layout import A4, LayoutBlock, draw_pages, fitted, heading, paginate, paragraph
from reefgui.ui.export.paper import Pdf, print_font
from reefgui.ui.my_reef import outlooks, pictures
from reefgui.ui.my_reef.outlooks import SiteRow
from reefgui.ui.my_reef.reef import Reef
from reefgui.ui.my_reef.sites_page import columns, in_order, least_widths, table_notes, urgency
from reefgui.ui.my_reef.widgets import unbroken
from reefgui.ui.theme import Theme
from reefgui.version import __version__

PAGES = 2
_FEWEST_ROWS, _MOST_ROWS, _MOST_SCENARIOS = 3, 100, 3
_TEXT_POINTS, _TABLE_POINTS, _PAD = 9, 7.5, 4


@dataclass(frozen=True)
class Trial:
    """A scenario at the chosen site, or without a `name` the controls. `projection` is None if it does not apply."""

    name: str
    explanation: str
    projection: Projection | None


@dataclass(frozen=True)
class Findings:
    """`site` is None if the chosen site has no outlook. What is being tried on the page comes first in `trials`."""

    reef: Reef
    rows: Sequence[SiteRow]
    site: Assessment | None
    trials: Sequence[Trial]


def stream_findings(reef: Reef, rows: Sequence[SiteRow]) -> Iterator[Findings | None]:
    """`rows` are all done."""
    try:
        site = yield from outlooks.assessed(reef.site, reef.years)
    except InputError:
        yield Findings(reef, rows, None, ())
        return
    trials = []
    if reef.events and not reef.scenario:
        trials.append(Trial("", " ".join(outlooks.tried(reef)), site.project(events=reef.events)))
    for name, each in sorted(reef.scenarios.items(), key=lambda pair: (pair[0] != reef.scenario, not pair[1].applies)):
        trials.append(Trial(name, outlooks.explained(each), site.project(events=each.events) if each.applies else None))
        yield None
    yield Findings(reef, rows, site, trials)


def report_pdf(findings: Findings) -> bytes:
    """To keep to two pages, the macroalgae's picture goes first, and then the least urgent sites. Warnings never do."""
    reef, rows = findings.reef, in_order(findings.rows, findings.reef.view)
    urgent = sorted(rows, key=lambda row: (row.site != reef.site, urgency(row) is None, urgency(row)))[:_MOST_ROWS]
    opening, ending = _opening(findings), [*_help(findings), *_trust(findings)]
    head, lines = _table(urgent, rows, reef.site)
    full, brief = (_chosen_site(findings, groups) for groups in (pictures.surveyed_groups(reef.years), [CORAL]))

    def blocks(count: int, site: Sequence[LayoutBlock]) -> list[LayoutBlock]:
        kept, left = dict(zip(urgent[:count], lines, strict=False)), len(rows) - count
        more = tr_plural("The workbook has {count} more site.", "The workbook has {count} more sites.", left)
        notes = " ".join([more.format(count=left)] * bool(left) + [table_notes(rows)])
        table = [head, *(kept[row] for row in rows if row in kept), LayoutBlock(4)]
        return [*opening, *table, *paragraph(notes, _TABLE_POINTS, colour="muted"), *site, *ending]

    chosen = blocks(len(lines), full)
    if len(paginate(chosen)) > PAGES:
        counts = range(min(_FEWEST_ROWS, len(lines)), len(lines) + 1)
        fitting = bisect.bisect(counts, PAGES, key=lambda count: len(paginate(blocks(count, brief))))
        chosen = blocks(counts[fitting - 1], brief)
    title = tr("Reef outlook: {survey}").format(survey=reef.survey.name)
    with Pdf(A4, title) as pdf:
        for _ in draw_pages(pdf, chosen, f"{title} – ReefGUI {__version__}"):
            pass
    return pdf.data


def _text(*parts: str, colour: str = "ink", bold: bool = False) -> list[LayoutBlock]:
    text = unbroken(" ".join(filter(None, parts)))
    return paragraph(text, _TEXT_POINTS + bold, colour=colour, bold=bold) if text else []


def _section(title: str, *parts: Sequence[LayoutBlock]) -> list[LayoutBlock]:
    """It is not split between pages."""
    blocks = [*heading(title), *(block for part in parts for block in part)]
    return [*(replace(block, leads=True) for block in blocks[:-1]), blocks[-1]]


def _warnings(warnings: Sequence[str]) -> list[LayoutBlock]:
    return [block for warning in warnings for block in _text("⚠", warning, colour="warning")]


def _opening(findings: Findings) -> list[LayoutBlock]:
    reef = findings.reef
    made = tr("From the survey “{survey}”. Made on {date}.").format(survey=reef.survey.name, date=datetime.date.today())
    simulated = tr("This survey was simulated by ReefGUI. It is not field data.") if reef.is_example else ""
    return [
        *paragraph(tr("Reef outlook"), 20, bold=True),
        *_text(made, simulated, colour="muted"),
        *heading(tr("The sites")),
        *_text(outlooks.overview(findings.rows), bold=True),
        *_text(outlooks.trends(findings.rows)),
        *_warnings(outlooks.survey_warnings(reef.survey) if len(findings.rows) > 1 else ()),
    ]


def _table(rows: Sequence[SiteRow], every: Sequence[SiteRow], chosen: str) -> tuple[LayoutBlock, list[LayoutBlock]]:
    """The titles, and a line for each of `rows`. Lacking room, the macroalgae go, then long names, then type size."""
    shown, colours, span = columns(every), Theme(), pictures.shared_years([row.years for row in every])
    plain, bold = (QFontMetricsF(print_font(_TABLE_POINTS, bold=bold)) for bold in (False, True))
    needs = {
        key: 2 * _PAD + max(width, *map(bold.horizontalAdvance, shown[key].title.split()))
        for key, width in least_widths(shown, rows, plain.horizontalAdvance).items()
    }
    if sum(needs.values()) > WIDTH:
        needs.pop("macroalgae", None)
    needs["site"] = min(needs["site"], max(WIDTH - sum(needs.values()) + needs["site"], WIDTH / 4))
    scale = WIDTH / sum(needs.values())

    def draw(row: SiteRow | None, height: float, painter: QPainter) -> None:
        """Without a `row`, the titles."""
        if row and row.site == chosen and len(every) > 1:
            painter.fillRect(QRectF(0, 0, WIDTH, height), colours.colour("accent", 0.12))
        painter.fillRect(QRectF(0, height - 0.6, WIDTH, 0.6), colours.colour("shade" if row else "muted"))
        painter.setFont(font := print_font(_TABLE_POINTS * min(scale, 1), bold=row is None))
        painter.setPen(colours.colour("ink"))
        box = QRectF(_PAD, 0, 0, height)
        for key, need in needs.items():
            box.setWidth(scale * need - _PAD)
            if row is None:
                painter.drawText(box, Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextWordWrap, shown[key].title)
            elif key == "history":
                pictures.draw_sparkline(painter, box.adjusted(0, 2.5, -2 * _PAD, -2), row.years, span, colours, CORAL)
            else:
                text = QFontMetricsF(font).elidedText(shown[key].cell(row), Qt.TextElideMode.ElideMiddle, box.width())
                painter.drawText(box, Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine, text)
            box.translate(scale * need, 0)

    titles, line = 2 * bold.height() + 4, bold.height() + 3.5
    head = LayoutBlock(titles, partial(draw, None, titles), leads=True)
    return head, [LayoutBlock(line, partial(draw, row, line), header=head) for row in rows]


def _chosen_site(findings: Findings, groups: Sequence[str]) -> list[LayoutBlock]:
    reef, site = findings.reef, findings.site
    if site is None:
        refusal = (row.refusal for row in findings.rows if row.site == reef.site)
        return _section(reef.title, _text(*refusal), _warnings(reef.survey.warnings_for(reef.site)))
    tried, sheets = findings.trials[0].projection if reef.events else None, []
    for group in groups:
        figure = pictures.outlook_figure(reef.years, group, site, tried, reef.scenario)
        # The last picture's legend serves both.
        marks = figure.marks if group == groups[-1] else [replace(mark, label="") for mark in figure.marks]
        figure = replace(figure, marks=marks, axis_titles=(figure.axis_titles[0], tr("Cover (%)")))
        sheets.append(FigureSheet(figure, 130 if group == CORAL else 90))
    return [
        *_section(
            reef.title,
            _text(sentences.headline(site), bold=True),
            _text(outlooks.survey_facts(reef.years)),
            _warnings(outlooks.cautions(reef)),
            [fitted(sheet.size.height(), sheet.draw) for sheet in sheets],
        ),
        *_section(tr("How near to tipping"), _text(*sentences.tipping(site), sentences.lead(site))),
    ]


def _help(findings: Findings) -> list[LayoutBlock]:
    site = findings.site
    if site is None:
        return []
    trials = []
    for trial in findings.trials[:_MOST_SCENARIOS]:
        effect = sentences.effect(site, trial.projection) if trial.projection else ""
        lead = tr("“{name}”:").format(name=trial.name) if trial.name else ""
        trials.append(_text(lead, trial.explanation, effect))
    if (left := len(findings.trials) - _MOST_SCENARIOS) > 0:
        more = tr_plural("The workbook has {count} more scenario.", "The workbook has {count} more scenarios.", left)
        trials.append(_text(more.format(count=left), colour="muted"))
    helps = _section(
        tr("What would help at {site}").format(site=findings.reef.title), _text(*outlooks.what_would_help(site))
    )
    return [*helps, *(_section(tr("What if"), *trials) if trials else ())]


def _trust(findings: Findings) -> list[LayoutBlock]:
    site = findings.site
    record = _text(*sentences.trust(site)) if site else []
    return _section(tr("How far to trust this"), record, _text(*outlooks.how_to_read(site)))
