import random

import pytest

from reefgui.reports.document import Bullets, Chart, Column, Heading, Paragraph, Picture, Report, Table, Tone
from reefgui.surveys.survey import Year
from reefgui.ui.export.figure_sheet import WIDTH, FigureSheet
from reefgui.ui.my_reef.outlook_charts import outlook_figure
from reefgui.ui.my_reef.report_pdf import ReportPages
from reefgui.ui.shell.application import start_qt

PICTURE = Picture(Chart.SITE, "A caption")


def random_blocks(chance):
    def words(most):
        return " ".join(
            chance.choice(["coral", "macroalgas", "12 %", "<b>", "x" * 90]) for _ in range(chance.randint(1, most))
        )

    for _ in range(300):
        yield Paragraph("A short line", chance.choice(list(Tone)))
    for _ in range(12):
        yield Heading("Heading " + words(2))
        rows = [[words(4), words(1), words(8)] for _ in range(chance.choice([2, 9, 30]))]
        table = Table([Column("Site"), Column("Cobertura de macroalgas", 0.5, numeric=True), Column("Words", 2)], rows)
        yield from chance.sample(
            [Paragraph(words(60), chance.choice(list(Tone))), Bullets([words(20)] * 3), table, PICTURE], 2
        )


@pytest.mark.parametrize("seed", [0, 3, 13])
def test_no_line_is_cut_by_an_edge_and_no_heading_ends_a_page(qapp, seed):
    start_qt()
    sheet = FigureSheet(outlook_figure([Year(2020, 0.3, 0.1)], None), 160)
    pages = ReportPages(
        Report("Title " * 30, "", "Today", "", list(random_blocks(random.Random(seed)))), {PICTURE: sheet}
    )
    list(pages.fill())
    height = pages.text.pageSize().height()
    assert pages.count > 3
    heading_page = None
    block = pages.text.begin()
    while block.isValid():
        box = pages.text.documentLayout().blockBoundingRect(block)
        lines = [
            block.layout().lineAt(k).naturalTextRect().translated(box.topLeft())
            for k in range(block.layout().lineCount())
        ]
        if block.text():
            assert all((line.top() + 0.5) // height == (line.bottom() - 0.5) // height for line in lines), block.text()
            assert all(line.right() <= WIDTH + 1 for line in lines), block.text()
            page = (lines[0].top() + 0.5) // height
            assert heading_page in (None, page), block.text()
            heading_page = page if block.text().startswith("Heading") else None
        block = block.next()
