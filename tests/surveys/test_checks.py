"""What the checks and the rival readings say."""

import json

import pytest

from reefgui.base.languages import load_language
from reefgui.base.streams import final
from reefgui.base.translation import ENGLISH, use_language
from reefgui.surveys.mapping import SurveyMapping
from reefgui.surveys.preview import stream_preview
from reefgui.surveys.reading import Source, stream_reading
from reefgui.surveys.remarks import Remark
from reefgui.surveys.survey import Survey
from reefgui.surveys.vocabulary import meaning, spoken_codes


def reading(text, site=None, **mapping):
    return final(stream_reading(Source(text.encode()), SurveyMapping(**mapping), site))


def preview_of(text):
    return final(stream_preview([reading(text)]))


def covers(result):
    assert result.survey, result.problem
    return [each for year in result.survey.years for each in (year.coral, year.macroalgae)]


@pytest.mark.parametrize(
    "text",
    [
        "Site,Year,Porites,Zzz\nA,2019,30,0\nB,2019,20,9",
        "Site,Year,Group,Cover\nA,2019,Coral,30\nB,2019,Coral,20\nB,2019,Coral,25",
        "Site,Year,Coral,Acropora\nA,2019,30,0\nB,2019,30,10",
    ],
)
def test_a_doubt_stops_only_the_sites_whose_result_it_changes(text):
    assert covers(reading(text, "A")) == [0.3, None]
    assert "--" in str(reading(text, "B").problem)
    assert "--" in str(reading(text).problem)


def test_the_reading_whose_units_add_up_is_preferred():
    rows = [("Coral", 7, 30), ("Macroalgae", 3, 20), ("Sand", 9, 50)]
    text = "Year,Group,Foo,Bar\n" + "".join(f"2019,{name},{foo},{bar}\n" for name, foo, bar in rows)
    assert covers(reading(text)) == [0.3, 0.2]


RIGHT = {
    "Site,Year,P1,P2,P3,P4,P5\nA,2019,HC,SD,HC,NIA,RC\nA,2019,HC,RC,RC,NIA,NIA": [0.3, 0.3],
    "Year,Coral (m),Macroalgae (m),Turf (m)\n2019,7.5,2.5,15": [0.3, 0.1],
    "Year,Group,Cover\n2019,Hard coral,30\n2020,Coral,20": [0.3, None, 0.2, None],
    "Year,Transect length,Coral,Macroalgae\n2019,50,30,10": [0.3, 0.1],
    "Year,Label,Start,End\n2019,HC,25,28\n2019,MA,28,29\n2019,S,29,35": [0.3, 0.1],
    "Year,Group,Subgroup,Cover\n2019,Coral,Massive,30\n2019,Coral,Soft coral,9\n2019,Algae,Fleshy,10": [0.3, 0.1],
    "Year,Coral,Coral %,Sand,Sand %\n2019,12,30,28,70": [0.3, None],
}


@pytest.mark.parametrize("text", RIGHT)
def test_what_the_file_itself_settles_is_not_asked(text):
    assert covers(reading(text)) == pytest.approx(RIGHT[text])
    assert not reading(text).survey.warnings


def test_a_column_of_points_is_read_though_none_of_its_codes_is_known():
    text = "Site,Year,P1,P2,P3,P4,P5,P6\nA,2019,HC,SD,HC,Qq,RC,RC\nA,2019,HC,RC,RC,Qq,SD,SD"
    assert covers(reading(text, groups={"Qq": "other"}))[0] == 0.25
    assert preview_of(text).yearly(None)[1]["unknown"] == pytest.approx([1 / 6])


WARNINGS = {
    "Site,Lat,Year,Coral\nA,-10.1,2019,50\nA,-14.3,2019,40": "half a degree apart",
    "Year,Group,Much\n2019,Coral,30\n2019,Sand,20": "'Much' was taken as the cover",
    "Park,Station,Year,Coral\nN,A,2019,50\nN,B,2019,40\nS,A,2019,10": "'N' and 'S' of 'Park'",
    "Year,Coral,Macroalgae,Zzz,Sand\n2019,30,10,20,40": "'Zzz'. That is up to 20 %",
    "Year,Porites,Zzz\n2019,30,0.5": "'Zzz'. That is up to 0.5 %",
    "Year,Group,Cover\n2019,Coral,30\n2019,Macroalgae,5\n2020,Coral,20": "Nothing is entered for macroalgae in '2020'",
    "Year,Coral,Macroalgae\n2019,30,\n2019,20,10": "If they mean zero",
    "Year,Coral,Turf,Sand\n2019,30,60,90\n2019,40,70,45": "more than 100 %",
    "Year,Coral,Sand\n2019,30,70\n2020,20,80\n2021,10,30": "but not in '2021'",
    "Year,Coral,Turf,Sand\n2019,10,10,20\n2019,30,20,30": "they may be counts",
    "Year,Coral,MA\n2019,30,1\n,20,2\n2020,10,3\n2020,10,4": "no date or no site",
    "Year,Plot,Label,Length\n2019,1,HC,10\n2019,1,Turf,5\n2019,2,HC,10\n2019,2,Turf,30": "totals from 15 to 40",
    "Year,Site,Zone,Coral\n2019,A,Crest,30\n2019,A,Slope,20": "'Crest' and 'Slope' of 'Zone'",
    "Spot,Year,Coral\nA,2019,30\nB,2019,20": "'A' and 'B' of 'Spot'",
    "Year,Site,First,Second\n2019,A,HC,SD\n2019,A,SD,HC\n2019,A,SD,SD": "'Second' names coral or macroalgae",
}


@pytest.mark.parametrize("text", WARNINGS)
def test_what_could_make_the_numbers_wrong_is_a_warning(text):
    survey = reading(text).survey
    assert WARNINGS[text] in " ".join(survey.warnings)
    assert not set(survey.warnings) & set(survey.notes)


QUESTIONS = {
    "Year,Label\n2019,HC\n2020,SD\n2021,HC": "a single point",
    "Year,Plot,Taxon,Count\n2019,1,Porites,4\n2019,1,Favia,2": "Only coral and macroalgae are counted",
    "Year,Effort,Coral,Sand\n2019,40,10,30\n2019,60,20,40": "add up to 'Effort'",
    "Year,Group,Cover\n2019,HC,30\n2019,MA,9\n2020,HC,25\n2020,Qq,12": "'Qq' is not known",
    "Year,Coral,Macroalgae and turf,Dictyota\n2019,30,20,5": "'Macroalgae and turf' is not known",
    "Year,Taxon,organismQuantity,organismQuantityType\n2019,Porites,12,individuals": "may not be a cover",
    "Year,Label,End\n2019,HC,0\n2019,S,35\n2019,HC,50": "where each intercept ends",
}


@pytest.mark.parametrize("text", QUESTIONS)
def test_what_the_audit_cannot_settle_is_a_question(text):
    assert QUESTIONS[text] in str(reading(text).problem)


def test_a_warning_knows_its_sites_and_is_stored():
    survey = reading("Site,Year,Coral,Macroalgae,Zzz\nA,2019,90,10,0\nB,2019,70,10,20").survey
    stored = Survey.from_json(json.loads(json.dumps(survey.to_json())))
    assert (stored.warnings_for("A"), stored.warnings_for("B")) == ((), survey.warnings)
    assert len(survey.warnings) == 1


@pytest.mark.parametrize(
    ("cells", "coral"),
    [
        ("1,200;300;500", 0.6),
        ("1.200;300;500", 0.6),
        ("1 200;300;500", 0.6),
        ("1,200;0,3;0,5", 0.6),
        ("1,200;20.5;779.5", 0.6),
        ("1.200,5;299,5;501", 1200.5 / 2001),
        ("6,000;1,500;2,500", 0.6),
    ],
)
def test_thousands_are_settled_by_the_other_numbers(cells, coral):
    assert covers(reading(f"Year;Coral;Macroalgae;Sand\n2019;{cells}", units="points"))[0] == pytest.approx(coral)


def test_thousands_in_a_column_of_totals():
    text = 'Year,Coral,Macroalgae,Sand,Total points\n2019,600,100,100,"1,000"'
    assert covers(reading(text, units="points")) == [0.6, 0.1]


def test_thousands_are_asked_about_where_nothing_settles_them():
    text = "Year;Coral;Sand\n2019;1,200;50"
    answers = reading(text, units="points").problem.answers
    assert [each.outcome for each in answers] == ["2019 has 96 % coral.", "2019 has 2.34 % coral."]
    assert covers(reading(text, units="points", decimal="point"))[0] == pytest.approx(0.96)


def test_a_point_with_no_label_is_left_out_of_its_unit():
    assert covers(reading("Year,Site,Label\n2019,A,HC\n2019,A,NA\n2019,A,SD\n2019,A,SD\n2019,A,NIA")) == [0.25, 0.25]


def test_the_totals_of_each_year():
    text = "Year,Coral,Macroalgae,Zzz,Sand,Notes\n2019,30,10,20,40,x\n2019,10,10,0,80,\n2020,5,5,5,5,"
    years, shares = preview_of(text).yearly(None)
    assert years == [2019, 2020]
    expected = {"coral": [0.2, 0.05], "macroalgae": [0.1, 0.05], "other": [0.6, 0.05], "unknown": [0.1, 0.05]}
    assert shares == {part: pytest.approx(values) for part, values in expected.items()}


def test_a_programmes_codes_count_only_among_their_own():
    assert spoken_codes(["POMA"]) == {}
    assert list(spoken_codes(["ACBR", "POMA", "DICT", "TURFH"]).values()) == ["coral", "coral", "macroalgae", "other"]


@pytest.mark.parametrize(
    ("label", "kind"),
    [
        ("Galaxaura filamentosa", "macroalgae"),
        ("Dictyota on rubble", "macroalgae"),
        ("Turf on dead coral", "other"),
        ("Dead coral with algae", "other"),
        ("Non-Acropora", "coral"),
        ("Non hard coral", "unknown"),
        ("Turbinaria", "unknown"),
    ],
)
def test_labels_that_name_two_things(label, kind):
    assert meaning(label).kind == kind


@pytest.mark.parametrize(
    "text",
    [
        "Site,Year,T,Hard coral (m),Macroalgae (m),Sand (m)\nKelo,2019,1,3,1,6\nKelo,2019,2,3,1,6\n",
        "Site,Year,Hard coral,Macroalgae\nKelo,2019,30,10\nBare,2019,0.4,0.2\nBare,2020,0.3,0.1\n",
        "Site;Année;Coraux durs;Algues molles;Algues calcaires dressées;Algues calcaires encroûtantes\n"
        "Kelo;2019;30;7;3;60\n",
    ],
)
def test_a_transect_number_other_sites_and_french_algae_do_not_mislead(text):
    result = reading(text, "Kelo")
    assert covers(result) == pytest.approx([0.3, 0.1]) and not result.survey.warnings


def test_points_sampled_and_a_name_in_two_countries_are_noticed():
    counts = "Site,Year,Tr,Hard coral,Macroalgae,pts_sampled\nKelo,2019,1,24,8,80\nKelo,2019,2,18,6,60\n"
    assert "pts_sampled" in str(reading(counts).problem)
    pooled = reading("Pais,Sitio,Año,Coral duro,Macroalgas\nBelice,Kelo,2019,50,5\nHonduras,Kelo,2019,1,45\n")
    assert "Honduras" in pooled.survey.warnings[0]


def test_a_stored_warning_shows_in_the_language_of_the_day():
    (warning,) = reading("Year,Coral,MA\n2019,30,1\n,20,2\n2020,10,3\n2020,10,4").observations.warnings
    stored = json.dumps(warning.to_json())
    use_language(load_language("es"))
    try:
        assert "fila 3" in Remark.from_json(json.loads(stored)).text
    finally:
        use_language(ENGLISH)
