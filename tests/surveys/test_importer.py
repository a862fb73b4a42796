import datetime
import json
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reefgui.base.errors import InputError
from reefgui.base.streams import final
from reefgui.surveys.cells import table, text_files
from reefgui.surveys.importer import survey
from reefgui.surveys.mapping import SurveyMapping
from reefgui.surveys.reading import Source, stream_reading
from reefgui.surveys.survey import Survey
from reefgui.surveys.vocabulary import meaning

DATA = Path(__file__).parents[1] / "data"
CLEAN = """Year,Site,Transect,Hard coral,Macroalgae
2019,Récif,1,30,10.5
2019,Récif,2,40,14.5
2020,Récif,1,20,20
2020,Récif,2,25,30
2019,South,1,5,60
"""
ANSWER = [(2019, 0.35, 0.125), (2020, 0.225, 0.25)]
ROWS = [(2019, 1, 30, 10.5), (2019, 2, 40, 14.5), (2020, 1, 20, 20), (2020, 2, 25, 30)]


def lines(header, template, tail=""):
    """The rows of ROWS, as y, t, c and m in a template."""
    rows = (eval(f"f{template!r}", dict(zip("ytcm", row, strict=True))) for row in ROWS)
    return "\n".join([header, *rows, tail])


def read(content, site=None, **mapping):
    data = content.encode() if isinstance(content, str) else content
    reading = final(stream_reading(Source(data), SurveyMapping(**mapping), site))
    if reading.problem:
        raise reading.problem
    return reading.survey


def assert_reads(result, answer=ANSWER):
    assert [(each.year, each.coral, each.macroalgae) for each in result.years] == [pytest.approx(row) for row in answer]


def workbook(path, **contents):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in contents.items():
        sheet = book.create_sheet(name.strip("_"))
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_means_counts_and_standard_errors():
    result = read(CLEAN, "récif")
    assert_reads(result)
    assert result.sites == ["Récif", "South"]
    assert (result.years[0].units, result.years[0].coral_se) == (2, pytest.approx(0.05))
    assert result.by_site["South"][0].coral_se is None


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "mac_roman", "cp850"])
@pytest.mark.parametrize(("separator", "mark", "end"), [(",", ".", "\r"), (";", ",", "\r\n"), ("\t", ",", "\n")])
def test_encodings_separators_and_line_ends(encoding, separator, mark, end):
    text = CLEAN.replace(",", separator).replace(".", mark).replace("\n", end)
    assert_reads(read(text.encode(encoding), "Récif"))


SPELLINGS = {
    "titles": "Reef survey, 2019, and later\nSite:,Récif\n\n" + lines("Year,Coral,Macroalgae", "{y},{c},{m}"),
    "units row": lines("Year,Coral,Macroalgae\nyyyy,%,%", "{y},{c},{m}"),
    "two heading rows": lines("Year,Cover,\n,Coral,Macroalgae", "{y},{c},{m}"),
    "mean and SE": lines("Year,Coral,,Macroalgae,\n,Mean,SE,Mean,SE", "{y},{c},1.5,{m},2"),
    "empty rows and margin": lines(",,,\n,Year,Coral,Macroalgae", ",{y},{c},{m}\n,,,\n"),
    "summary rows": lines("Year,Coral,Macroalgae", "{y},{c},{m}", "Mean,28,18\nSE,2,3\n,28,18\nSource: our survey"),
    "subtotals": lines("Year,Transect,Coral,Macroalgae", "{y},{t},{c},{m}\n{y},Average,1,2"),
    "repeated header": lines("Year,Coral,Macroalgae", "{y},{c},{m}\nYear,Coral,Macroalgae"),
    "missing codes": lines("Year,Coral,Macroalgae", "{y},{c},{m}", "2019,NA,-999\n2020,-1,n.d.\n2021,,#DIV/0!"),
    "fractions": lines("Year,Coral,Macroalgae", "{y},{c / 100},{m / 100}"),
    "percent signs": lines("Year;Coral;Macroalgae", "{y};{c} %;{m}%"),
    "quoted commas": lines("Year,Coral,Macroalgae", '{y},{c},"{str(m).replace(chr(46), chr(44))}"'),
    "spaces": lines("Year   Coral  Macroalgae", "{y}   {c}  {m}"),
    "declared separator": lines("sep=|\nYear|Coral|Macroalgae", "{y}|{c}|{m}"),
    "row names of R": lines('"Year" "Coral" "Macroalgae"', '"{2 * (y - 2019) + t}" {y} {c} {m}'),
    "Spanish": lines("Año;Coral vivo (%);Macroalgas (%);Coral muerto", "{y};{c};{m};3"),
    "merged years": lines("Year,Transect,Coral,Macroalgae", "{y if t == 1 else str()},{t},{c},{m}"),
    "lookalikes": lines(
        "Year,Soft coral,Dead coral,Coral rubble,Coralline algae,Turf algae,Live coral,Coral SD,Macro-algae,Algae",
        "{y},1,2,3,4,5,{c},6,{m},{m + 9}",
    ),
    "total and parts": lines("Year,Coral,Acropora,Porites,Macroalgae", "{y},{c},{c - 7},7,{m}"),
    "total and some parts": lines("Year,Total coral,Acropora,Macroalgae", "{y},{c},{c - 7},{m}"),
    "hard, soft and both": lines("Year,Total coral,Soft coral,Hard coral,MA", "{y},{c + 0.3},0.3,{c},{m}"),
    "headings made by R": lines("year,X..Coral.Cover,PERCENTCOVER_MACROALGAE", "{y},{c},{m}"),
    "kinds of algae in a second column": lines(
        "year,plot,category,subcategory,cover",
        "{y},{t},Hard coral,,{c}\n{y},{t},Algae,Macroalgae,{m}\n{y},{t},Algae,Turf algae,20",
    ),
    "parts only": lines("Year,Acropora,Massive coral,Dictyota,Halimeda sp.,Sand", "{y},{c - 7},7,{m - 2},2,9"),
    "genus and its species": lines(
        "Year,Acropora,Acropora palmata,Acropora cervicornis,Porites,MA", "{y},{c - 7},{c - 10},3,7,{m}"
    ),
    "species and a remainder": lines("Year,Acropora,Scleractinia,MA", "{y},{c - 1},1,{m}"),
    "a rest, not a total": lines("Year,LC,MA,FMA,CMA", "{y},{c},1,{m - 3},2"),
    "means and deviations of AGRRA": lines("Year,LCavg,LCstd,FMAavg,FMAstd,CMAavg", "{y},{c},3,{m - 1},2,1"),
    "long": lines("Year,Transect,Category,Cover", "{y},{t},Hard coral,{c}\n{y},{t},Macroalgae,{m}\n{y},{t},Sand,3"),
    "long without a site or unit": "Group,Year,Cover\nCoral,2019,35\nMA,2019,12.5\nCoral,2020,22.5\nMA,2020,25",
    "long with record numbers": lines(
        "ID,Year,Diver,Group,Percent cover,Notes", "{y}{t}1,{y},D{t},HC,{c},coral\n{y}{t}2,{y},D{t},MA,{m},"
    ),
    "long with species": lines(
        "Year,Quadrat,Group,Species,% cover",
        "{y},{t},Coral,Aus bus,{c - 7}\n{y},{t},Coral,Cus dus,7\n{y},{t},Macroalgae,Eus fus,{m}",
    ),
    "long with a total": lines(
        "Year,Quadrat,Taxon,Cover",
        "{y},{t},Porites,{c - 7}\n{y},{t},Favia,7\n{y},{t},Coral,{c}\n{y},{t},Macroalgae,{m}",
    ),
    "the code CM": lines("Year,ACB,CM,MA,Total cm", "{y},{c - 7},7,{m},5000"),
    "a bare total of genera": lines("year,cover_all,Porites,Faviaa,MA", "{y},{c},{c - 7},7,{m}"),
    "classes of macroalgae": lines("Year,Coral,Fleshy macroalgae,Halimeda,Xyz", "{y},{c},{m - 1},1,3"),
    "remarks and errors": lines("Year,Stony coral (excl. Millepora),Macroalgae without turf", "{y},{c} ± 2,{m}"),
    "French": lines("Année;Coraux durs;Macroalgues molles;Algues calcaires", "{y};{c};{m};3"),
    "long with a unit not surveyed": lines(
        "Year,Quadrat,Group,Cover", "{y},{t},Coral,{c}\n{y},{t},MA,{m}", "2019,3,No data,-1"
    ),
    "long with habitats named for corals": lines(
        "Year,Reef type,Group,Cover", "{y},Porites {t},Coral,{c}\n{y},Porites {t},Macroalgae,{m}"
    ),
    "long with depths": lines(
        "Year,Depth,Transect,Taxon,Cover",
        "{y},{t},1,{'Porites' if t == 1 else 'Favia'},{c}\n{y},{t},1,{'Padina' if t == 1 else 'Dictyota'},{m}",
    ),
    "long with dead colonies": lines(
        "Year,Plot,Taxon,Status,Cover", "{y},{t},Favia,live,{c}\n{y},{t},Favia,dead,9\n{y},{t},MA,,{m}"
    ),
    "long with standard errors": lines(
        "Year,Plot,Group,Statistic,Value", "{y},{t},Coral,mean,{c}\n{y},{t},Coral,SE,2\n{y},{t},MA,mean,{m}"
    ),
    "long with unnamed replicates": lines("Year,Group,Cover", "{y},Coral,{c}\n{y},Macroalgae,{m}"),
    "lengths from MERMAID": lines(
        "Year,Transect number,Total cm,Benthic category,Benthic attribute,LIT (cm)",
        "{y},{t},200,Hard coral,Aus,{c}\n{y},{t},200,Hard coral,Aus,{c}\n{y},{t},200,Macroalgae,Bus,{2 * m}\n"
        "{y},{t},200,Sand,Sand,{200 - 2 * c - 2 * m}",
    ),
    "points from Reef Check": lines(
        "Year,segment_code,substrate_code,total",
        "{y},S{t},HC,{2 * c}\n{y},S{t},NIA,{2 * m}\n{y},S{t},SD,{200 - 2 * c - 2 * m}",
    ),
    "transposed": "Year,2019,2019,2020,2020,Mean\nTransect,1,2,1,2,\nCoral,30,40,20,25,9\nMacroalgae,10.5,14.5,20,30,9",
    "transposed years": "Our reef\nCategory,2019,2020\nHard coral,35,22.5\nMacroalgae,12.5,25\nSand,3,4",
    "transposed with errors": "Category,2019 mean,2019 SE,2020 mean,2020 SE\nCoral,35,2,22.5,2\nMA,12.5,1,25,1",
    "transposed with no corner": ",2019,2020\nHard coral,35,22.5\nMacroalgae,12.5,25",
    "a column for each year": "Site,Category,2019,2020,Mean\nA,Hard coral,35,22.5,1\nA,Macroalgae,12.5,25,1",
    "a column for each transect": (
        "Year,Category,T1,T2,Mean\n2019,Coral,30,40,35\n2019,Macroalgae,10.5,14.5,12.5\n"
        "2020,Coral,20,25,22.5\n2020,Macroalgae,20,30,25"
    ),
}


@pytest.mark.parametrize("kind", SPELLINGS)
def test_other_ways_to_write_the_same_survey(kind):
    assert_reads(read(SPELLINGS[kind]))


@pytest.mark.parametrize(
    "date",
    [
        *("{y}-03-04", "04/03/{y}", "3/4/{y % 100}", "4.3.{y}", "{y}0304", "4 mars {y}", '"Mar 4, {y}"'),
        *("04-Mar-{y % 100}", "Mar-{y % 100}", "{y}-03-04T10:20:00Z", "{43528 + 365 * (y - 2019)}", "{y}.5"),
        *("03/24/{y % 100} 10:15", "{y}/{y % 100 + 1}", "2403{y}"),
    ],
)
def test_spellings_of_dates(date):
    assert_reads(read(lines("Survey date,Coral,Macroalgae", date + ",{c},{m}")))


DOUBTS = {
    "Date,Coral\n14/08/19,30\n15/08/20,20": "--date-order",
    "Year,Coral\n2019,30\nlast year,20": "'last year' in row 3",
    "Year,Coral\n2019,30\n2020,2O\n2021,3": "'2O' in row 3",
    "Year,Coral\n2019,30\n2020,130": "'130' in row 3",
    "Year,Coral\n2019,30\n2020,-4": "'-4' in row 3",
    "Year,Coral (%)\n2019,0.3\n2020,0.2": "--units",
    "Year,Coral\n2019,0.3\n2020,0.2\n2021,2": "look like fractions",
    "Year,Coral,Macroalgae\n2019,30,20\n2020,0.3,0.2\n2021,25,9": "of one year",
    "Year,Coral (%),Macroalgae (fraction)\n2019,30,0.2": "some as fractions",
    "Year,Coral,Macroalgae\n2019,70,60": "more than all of the seabed",
    "Year,Points,Coral,Macroalgae\n2019,40,10,10": "percentages, or parts of 'Points'",
    "Year,Coral,Macroalgae\n2019,30,5,10,5": "decimal comma",
    'Year,Site,Coral\n2019,"A,30\n2020,A,20\n2021,A,10': "quotation mark",
    "Year,Foo,Bar\n2019,30,20": "--add-coral",
    "Year,Coral\n18,30": "--date-order",
    "Year,Coral,% coral bleached\n2019,20,60": "may or may not include",
    "Year,Total coral,Group,Cover\n2019,30,Macroalgae,20": "--layout",
    "Year,Coral,Sand\n" + "".join(f"2019,{n + 0.5},{40 - n}\n" for n in range(2, 9)): "add up to 40.5",
    "Year,Coral,Coral\n2019,30,10\n2020,5,20": "could be all of the coral",
    "Year,Coral,Acropora\n2019,30,10\n2020,25,20": "may or may not include",
    "Year,Porites,Zzz\n2019,30,10": "'Zzz' is not known",
    "Year,Coral,Halimeda,Algae\n2019,30,10,5": "'Algae' is not known",
    "Year,Group,Cover\n2019,Coral,30\n2019,Coral,20": "--repeats",
    "Year,Group,Much,More\n2019,Coral,30,1\n2019,Sand,20,2": "--value-column",
    "2019,30,20\n2020,25,22": "no row of headings",
    "Year,Coral,Macroalgae\n": "no rows",
    "Year,Coral\n2019,NA": "missing",
    "\n \n": "empty",
    "PK\x03\x04 cut short": "workbook",
    "\x89PNG\r\n\x1a\n\0\0\0\rIHDR": "neither plain text nor a workbook",
    "<html><table><tr><td>Coral</td></tr></table>": "Save the survey as CSV",
}


@pytest.mark.parametrize("text", DOUBTS)
def test_a_doubt_names_its_cause(text):
    with pytest.raises(InputError, match=DOUBTS[text].replace("(", r"\(")):
        read(text)


@pytest.mark.parametrize(
    ("text", "flags", "coral"),
    [
        ("Date,Coral\n14/08/19,30", ["--date-order", "dmy"], 0.3),
        ("Year,Coral\n2019,30\n2019,lost", ["--missing", "lost"], 0.3),
        ("Year,Coral (%)\n2019,0.3", ["--units", "percent"], 0.003),
        ("Year,Points,Coral,Sand\n2019,40,10,30", ["--units", "points"], 0.25),
        ("Year,Transect,Label\n2019,1,HC\n2019,1,Sand\n2019,2,Sand", ["--units", "points"], 0.25),
        ("Year,Coral\n19,30", ["--date-order", "ymd"], 0.3),
        ("Year,CORAL,Coral\n2019,2,30", ["--coral", "Coral"], 0.3),
        ("Year,Total coral,Group,Cover\n2019,9,Coral,20", ["--layout", "long"], 0.2),
        ("Year,Porites,Favia,Sand\n2019,10,10,20", ["--units", "points", "--coral", "Favia"], 0.25),
        ("Year,Label,Length\n2019,HC,10\n2019,Sand,30", ["--units", "points"], 0.25),
        ("Year,Foo,Bar\n2019,30,20", ["--coral", "foo", "Bar"], 0.5),
        ("Year,Porites,Zzz\n2019,30,10", ["--other", "Zzz"], 0.3),
        ("Year,Group,Cover\n2019,Coral,30\n2019,Coral,20", ["--repeats", "average"], 0.25),
        ("Year,Group,Cover\n2019,Coral,30\n2019,Coral,20", ["--repeats", "add"], 0.5),
        ("Year,What,Much\n2019,Foo,30\n2019,Bar,20", ["--coral", "Foo", "--value-column", "Much"], 0.3),
        ("Spot,Coral\nA,30\nB,20", ["--site-column", "Spot", "--site", "B", "--year", "2019"], 0.2),
    ],
)
def test_a_flag_settles_it_and_the_mapping_keeps_it(cli, tmp_path, text, flags, coral):
    (path := tmp_path / "survey.csv").write_text(text)
    code, out, err = cli("survey", path, *flags, "--save-mapping", tmp_path / "m.json", "--json")
    assert code == 0, err
    assert [(each["year"], each["coral"]) for each in out["years"]] == [(2019, pytest.approx(coral))]
    assert survey(path, site=out["site"], mapping=tmp_path / "m.json").years[0].coral == pytest.approx(coral)


def test_a_total_is_not_added_to_its_parts_even_on_request(tmp_path):
    (path := tmp_path / "s.csv").write_text(SPELLINGS["total and parts"])
    with pytest.raises(InputError, match="twice"):
        survey(path, coral=["Coral", "Acropora", "Porites"])


def test_algae_is_not_macroalgae():
    result = read("Year,Coral,Algae\n2019,30,50")
    assert result.years[0].macroalgae is None
    assert any("may include turf" in note for note in result.notes)


@pytest.mark.parametrize(
    "label",
    ["Soft Coral", "Dead Agaricia", "coral_rubble", "Corallimorpharia", "Fire coral", "Non-coral", "Coral recruits"],
)
def test_what_is_not_coral(label):
    assert meaning(label).kind != "coral"


def test_a_label_absent_from_a_unit_is_zero_but_a_missing_value_is_skipped():
    text = "Year,Quadrat,Group,Cover\n2019,1,Coral,30\n2019,2,Macroalgae,20\n2019,3,Coral,NA\n2019,3,Macroalgae,40"
    assert_reads(read(text), [(2019, 0.15, 0.2)])


def test_site_numbers_used_on_several_reefs_are_not_pooled():
    text = "Year,Reef,Site,Coral\n2019,A,1,10\n2019,A,2,20\n2019,B,1,50\n2019,B,2,70"
    assert read(text).sites == ["A 1", "A 2", "B 1", "B 2"]
    assert read("Year,Island,Site,Coral\n2019,A,1,10\n2019,B,1,50").sites == ["A 1", "B 1"]
    assert read(text, "B").years[0].coral == pytest.approx(0.6)


def test_a_site_among_the_names_of_quadrats_or_above_merged_columns():
    assert_reads(read(lines("Year,Location,Coral,MA", "{y},Bay 1 Quad {t},{c},{m}\n{y},Bay 10 Quad {t},1,2"), "Bay 1"))
    assert_reads(read(",A,,B,\n,2019,2020,2019,2020\nCoral,35,22.5,1,2\nMacroalgae,12.5,25,3,4", "A"))


def test_a_total_beside_the_codes_of_its_parts():
    species = ",".join(f"X{letter}" for letter in "ABCDEFGHIJKLMNOPQRST")
    assert read(f"Year,CORAL,CoralCov,{species}\n2019,2,22{',1' * 20}").years[0].coral == pytest.approx(0.22)
    assert read("Year,Coral,HC,SC\n2019,30,20,10").years[0].coral == pytest.approx(0.2)
    with pytest.raises(InputError, match="could be all of the coral"):
        read("Year,Coral,HC\n2019,30,20\n2020,10,20")


def test_a_unit_of_zeros_is_counted_with_a_warning():
    result = read("Year,Coral,Sand\n2019,30,70\n2019,0,0")
    assert result.years[0].coral == pytest.approx(0.15)
    assert any("every cover is zero" in each for each in result.warnings)


def test_a_workbook_of_points_from_mermaid(tmp_path):
    rows = [["Year", "Site", "Transect number", "PIT interval (m)", "Benthic category", "Benthic attribute"]]
    rows += [[2019, "A", 1, at, label, label] for at, label in enumerate(["Hard coral", "Sand", "Sand", "Macroalgae"])]
    assert_reads(survey(workbook(tmp_path / "a.xlsx", Metadata=[["P"]], Obs=rows)), [(2019, 0.25, 0.25)])
    plain = [row[:-1] for row in rows]
    assert_reads(survey(workbook(tmp_path / "b.xlsx", Metadata=[["P"]], Obs=plain)), [(2019, 0.25, 0.25)])


def test_a_fault_at_another_site_does_not_stop_this_one():
    assert_reads(read(CLEAN + "2020,South,1,500,x\n", "Récif"))
    with pytest.raises(InputError, match="Did you mean 'South'"):
        read(CLEAN, "Suoth")


def test_workbooks_with_a_sheet_for_each_site_or_year(tmp_path):
    rows = [["Date", "Coral", "Macroalgae"], *([datetime.date(y, 3, 4), c, m] for y, _, c, m in ROWS)]
    path = workbook(tmp_path / "a.xlsx", Notes=[["Read me"]], Empty=[], North=rows, South=rows[:2])
    assert survey(path).sites == ["North", "South"]
    assert_reads(survey(path, site="North"))
    years = {
        f"_{year}": [["Coral", "Macroalgae"], *([c, m] for y, _, c, m in ROWS if y == year)] for year in (2019, 2020)
    }
    assert_reads(survey(workbook(tmp_path / "b.xlsx", **years)))


def test_sheets_that_overlap_are_asked_about(tmp_path):
    rows = [["Year", "Site", "Coral", "Macroalgae"], *([y, "A", c, m] for y, _, c, m in ROWS)]
    path = workbook(tmp_path / "a.xlsx", Raw=rows[:3], Checked=rows)
    with pytest.raises(InputError, match="--sheet"):
        survey(path)
    assert_reads(survey(path, sheet="checked"))


def test_an_unlabelled_mean_below_undated_transects():
    assert read("Transect,Coral\n1,30\n2,40\n,35\n,5").years[0].coral == pytest.approx(0.35)


def test_a_misspelt_label_is_refused_but_an_unseen_species_is_not(tmp_path):
    (path := tmp_path / "s.csv").write_text(SPELLINGS["parts only"])
    assert_reads(survey(path, macroalgae=["Dictyota", "Halimeda sp.", "Padina"]))
    with pytest.raises(InputError, match="Did you mean 'Halimeda sp"):
        survey(path, macroalgae=["Dictyota", "Halimeda spp"])


def test_the_size_limit(monkeypatch):
    monkeypatch.setattr(text_files, "MAX_ROWS", 100)
    with pytest.raises(InputError, match="limit of 100 rows"):
        read("Year,Coral\n" + "2019,3\n" * 600)
    monkeypatch.setattr(table, "MAX_CELLS", 50)
    with pytest.raises(InputError, match="limit"):
        read("Year,Coral\n" + "2019,3\n" * 60)


@given(st.lists(st.tuples(st.integers(2000, 2003), st.integers(2, 50), st.integers(0, 50)), min_size=2, max_size=30))
def test_every_layout_gives_the_plain_means(rows):
    data = np.array(rows)
    answer = [(year, *data[data[:, 0] == year, 1:].mean(axis=0) / 100) for year in np.unique(data[:, 0])]
    wide = [("Year", "Coral", "Macroalgae"), *rows]
    long = [("Year", "Quadrat", "Group", "Cover")]
    for index, (year, coral, algae) in enumerate(rows):
        long += [(year, index, "Coral", coral), (year, index, "Macroalgae", algae)]
    for cells in (wide, long, zip(*wide, strict=True)):
        assert_reads(read("\n".join("\t".join(map(str, row)) for row in cells)), answer)


@given(
    st.lists(
        st.lists(
            st.sampled_from(["", "Year", "Coral", "MA", "Cover", "Site", "2019", "3", "Mean", "%", "T1", "x"]),
            max_size=5,
        ),
        max_size=6,
    )
)
def test_a_jumble_is_read_or_refused_but_never_crashes(rows):
    reading = final(stream_reading(Source("\n".join(map(",".join, rows)).encode()), SurveyMapping()))
    assert (reading.survey is None) != (reading.problem is None)


@pytest.mark.parametrize("text", ["", "{", "[" * 5000, '{"year": ' + "1" * 5000 + "}"], ids=range(4))
def test_a_mapping_file_that_is_not_json_is_refused(tmp_path, text):
    (tmp_path / "survey.csv").write_text(CLEAN, encoding="utf-8")
    (tmp_path / "m.json").write_text(text)
    with pytest.raises(InputError, match="not a survey mapping"):
        survey(tmp_path / "survey.csv", mapping=tmp_path / "m.json")


def test_stored_formats():
    assert Survey.from_json(json.loads(json.dumps(read(CLEAN).to_json()))).by_site == read(CLEAN).by_site
    frozen = SurveyMapping.from_json(json.loads((DATA / "survey-mapping-1.json").read_text()))
    assert frozen == SurveyMapping(
        site_columns=("Spot",), units="percent", groups={"Foo": "coral"}, complete=("coral",)
    )
    for kind in (Survey, SurveyMapping):
        with pytest.raises(InputError, match="newer"):
            kind.from_json({"format": 3})
        with pytest.raises(InputError):
            kind.from_json({"format": 1, "sites": 3, "groups": []})


def test_a_mapping_is_saved_in_the_oldest_format_that_holds_it():
    stored = json.loads((DATA / "survey-mapping-2.json").read_text())
    mapping = SurveyMapping.from_json(stored)
    assert (mapping.roles["Spot"], mapping.keep, mapping.gaps) == ("site", ("Pass=first",), "skip")
    assert mapping.to_json() == stored
    assert SurveyMapping(site_columns=("Spot",)).to_json() == {"format": 1, "site_columns": ["Spot"]}
