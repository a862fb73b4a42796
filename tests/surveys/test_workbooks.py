import io
import zipfile

import openpyxl
import pytest
from python_calamine import CalamineWorkbook

from reefgui.base.errors import InputError
from reefgui.surveys.cells.repacking import repacked
from reefgui.surveys.importer import survey

HEADER = ["Site", "Year", "Transect", "Hard coral", "Macroalgae", "Sand"]
ROWS = [["A", 2019, 1, 30, 10, 60], ["A", 2019, 2, 40, 20, 40]]


def workbook(path, cells=(), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name.replace("_", " ").strip())
        for row in rows:
            sheet.append(row)
    for place, value in dict(cells).items():
        book.worksheets[-1][place] = value
    book.save(path)
    return path


def covers(result):
    return [value for each in result.years for value in (each.year, each.coral, each.macroalgae)]


def largest_sheet(path):
    """In cells, as the library will hold it."""
    book = CalamineWorkbook.from_filelike(io.BytesIO(repacked(path.read_bytes(), "")))
    return max(sheet.total_height * sheet.total_width for sheet in map(book.get_sheet_by_name, book.sheet_names))


@pytest.mark.parametrize(
    "strays",
    [{"CP1048576": " "}, {"XFD1048576": "x"}, {"XFD1": "note", "A1048576": "end"}, {"XFD900000": 7, "ZZ5000": "=1"}],
    ids=str,
)
@pytest.mark.parametrize("elsewhere", [False, True])
def test_a_stray_cell_far_away_changes_nothing(tmp_path, strays, elsewhere):
    sheets = {"Data": [HEADER, *ROWS]} | ({"Notes": [["Read me"]]} if elsewhere else {})
    path = workbook(tmp_path / "a.xlsx", strays, **sheets)
    assert largest_sheet(path) < 10_000
    assert covers(survey(path)) == pytest.approx([2019, 0.35, 0.15])
    assert survey(path).warnings == ()


def test_rows_beyond_a_long_gap_are_still_read(tmp_path):
    far = {f"{letter}900000": value for letter, value in zip("ABCDEF", ["A", 2020, 1, 5, 5, 90], strict=True)}
    path = workbook(tmp_path / "a.xlsx", far | {"CP3": " "}, Data=[HEADER, *ROWS])
    assert covers(survey(path))[3:] == pytest.approx([2020, 0.05, 0.05])


def test_values_strewn_all_over_a_sheet_are_refused(tmp_path):
    strays = {f"{openpyxl.utils.get_column_letter(10 * step)}{500 * step}": 1 for step in range(1, 400)}
    with pytest.raises(InputError, match="stray value"):
        survey(workbook(tmp_path / "a.xlsx", strays, Data=[HEADER, *ROWS]))


def test_a_stray_cell_far_away_in_an_ods_file(tmp_path):
    def cell(value):
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'

    rows = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in [HEADER, *ROWS])
    empty = '<table:table-cell table:number-columns-repeated="16000"/>'
    rows += f'<table:table-row table:number-rows-repeated="1048570">{empty}</table:table-row>'
    rows += f"<table:table-row>{empty}{cell('x')}</table:table-row>"
    with zipfile.ZipFile(path := tmp_path / "a.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        table = f'<table:table table:name="Data">{rows}</table:table>'
        archive.writestr("content.xml", f"<office:spreadsheet>{table}</office:spreadsheet>")
    assert largest_sheet(path) < 200_000
    assert covers(survey(path)) == pytest.approx([2019, 0.35, 0.15])


def test_an_error_cell_is_no_zero_in_a_file_that_leaves_zeros_blank(tmp_path):
    rows = [["A", 2019, 1, 30, None, 70], ["A", 2019, 2, 40, "#REF!", 57], ["A", 2019, 3, 40, 10, 50]]
    result = survey(workbook(tmp_path / "a.xlsx", Data=[HEADER, *rows]))
    assert result.years[0].macroalgae == pytest.approx(0.05)
    assert "'#REF!' in row 3" in result.warnings[0]


def test_a_sheet_of_further_surveys_that_was_left_out_is_a_warning(tmp_path):
    older = [["Site", "Year", "Group", "Cover"], ["A", 2010, "Hard coral", 50]]
    summary = [["Site", "Year", "Hard coral", "Macroalgae"], ["A", 2019, 35, 15]]
    result = survey(workbook(tmp_path / "a.xlsx", Means=summary, Older=older, Data=[HEADER, *ROWS]))
    assert result.years[0].units == 2
    assert result.warnings == ("Sheets with other surveys or other covers were not read: 'Older'.",)


def test_forms_with_the_site_and_date_above_the_table(tmp_path):
    def form(site, coral):
        return [["Site:", site], ["Date:", "14/03/2019"], [], ["Quadrat", "Coral", "Sand"], [1, coral, 100 - coral]]

    result = survey(workbook(tmp_path / "a.xlsx", Sheet1=form("North", 30), Sheet2=form("South", 10)))
    assert {site: (own[0].year, own[0].coral) for site, own in result.by_site.items()} == {
        "North": (2019, 0.3),
        "South": (2019, 0.1),
    }


def test_a_group_that_one_sheet_lacks_is_unknown_there(tmp_path):
    early = [["Site", "Coral (%)", "Sand (%)"], ["A", 30, 20]]
    late = [["Site name", "Coral", "Macroalgae", "Sand"], ["A", 20, 10, 20]]
    assert covers(survey(workbook(tmp_path / "a.xlsx", _2018=early, _2019=late))) == [2018, 0.3, None, 2019, 0.2, 0.1]
