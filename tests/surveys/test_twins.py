"""One survey in the many dresses that once misled the reader. Each must read right with no question or warning."""

import numpy as np
import pytest

from reefgui.base.streams import final
from reefgui.surveys.mapping import SurveyMapping
from reefgui.surveys.reading import Source, stream_reading

RANDOM = np.random.default_rng(5)
# Per cent of Acropora, Porites, Dictyota, Padina, turf and sand.
UNITS = [
    {
        "y": year,
        "t": transect,
        **dict(zip("apdbus", RANDOM.multinomial(100, [0.2, 0.1, 0.1, 0.1, 0.3, 0.2]), strict=True)),
    }
    for year in (2018, 2021)
    for transect in range(1, 5)
]
for unit in UNITS:
    unit |= {"c": unit["a"] + unit["p"], "m": unit["d"] + unit["b"], "x": RANDOM.integers(3, 40)}
TRUTH = [
    np.mean([[year, unit["c"] / 100, unit["m"] / 100] for unit in UNITS if unit["y"] == year], axis=0)
    for year in (2018, 2021)
]


def table(header, *templates, keys="Kelo,{y},{t},"):
    rows = [eval(f"f{keys + template!r}", dict(unit)) for unit in UNITS for template in templates]
    return "\n".join([("Site,Year,Transect," if keys.startswith("Kelo,{y},{t}") else "") + header, *rows])


def points(header, coral, macroalgae, *others, keys="Kelo,{y},{t},"):
    rows = []
    for unit in UNITS:
        kinds = [coral] * unit["c"] + [macroalgae] * unit["m"] + list(np.resize(others, unit["u"] + unit["s"]))
        for n, kind in enumerate(np.random.default_rng(unit["x"]).permutation(kinds), 1):
            rows.append(eval(f"f{keys + str(kind)!r}", unit | {"n": n}))
    return "\n".join([("Site,Year,Transect," if keys.startswith("Kelo,{y},{t}") else "") + header, *rows])


REST = "Turf,Sand"
TWINS = {
    "a day and a short year in a name": table("Sample,Coral,MA", "Kelo_14Jun{y % 100}_T{t},{c},{m}", keys=""),
    "six digits of a date in a name": table("Photo,Coral,MA", "Kelo_3006{y % 100}_T{t}.jpg,{c},{m}", keys=""),
    "a survey named by its site and year": table("Survey,Transect,Coral,MA", "Kelo {y},{t},{c},{m}", keys=""),
    "numbered quadrats": table("Q,Group,Cover", "1,HC,{c + 1}", "1,MA,{m}", "2,HC,{c - 1}", "2,MA,{m}"),
    "errors in brackets": table("Coral,Macroalgae", "{c} (2.1),{m} (±0.{x})"),
    "a species code like that of macroalgae": table(
        "poas_cover,maca_cover,moan_cover,coral_cover,Dictyota_cover", "{p},{a // 2},{a - a // 2},{c},{m}"
    ),
    "sparse fish beside the covers": table(
        f"Coral,MA,{REST},ZZAA,ZZBB", "{c},{m},{u},{s - 5},{4 if t < 3 else 0},{3 if t < 3 else 0}"
    ),
    "all algae beside macroalgae": table("Coral,Macroalgae,Algae", "{c},{m},{m + u}"),
    "an unknown name for all points": table(
        "Class,Hits", "ALL CLASSES,300", "HC,{3 * c}", "MA,{3 * m}", "Rock,{3 * (u + s)}"
    ),
    "two divers who share the points out": points(
        "Point,Diver,Code", "{n},{1 + (n > 50)},HC", "{n},{1 + (n > 50)},MA", "{n},{1 + (n > 50)},Sand"
    ),
    "turf under macroalgae": table(
        "Grupo,Especie,Cobertura",
        *("Coral,Porites,{c}", "Macroalgas,Dictyota,{m}", "Macroalgas,Césped algal,{u}", "Arena,Arena,{s}"),
    ),
    "turf under macroalgae in points": points("Group,Taxon", "HC,Favia", "MA,Padina", "MA,Turf algae", "SD,Sand"),
    "turf's code under macroalgae": table("Major,Code,Cover", "Coral,ACB,{c}", "MA,HA,{m}", "MA,TA,{u}"),
    "crusts under macroalgae, but not jointed corallines": table(
        "Group,Taxon,Cover", "Coral,Favia,{c}", "MA,Articulated coralline,{m}", "MA,Coralline algae,{u}"
    ),
    "dead coral's code under coral": table("Group,Code,Cover", "Coral,ACB,{c}", "MA,HA,{m}", "Coral,DCA,{u}"),
    "a label and its correction": points(
        "Label,Corrected label", "Sand,Hard coral", "Macroalgae,", "Hard coral,Turf", "Sand,"
    ),
    "a machine in Spanish": points("Clase_IA,Clase_experto", "Arena,Coral", "Macroalgas,", "Coral,Arena"),
    "old mortality": table("Taxon,Mortality,Cover", "Porites,none,{c}", "Porites,old,{u}", "Padina,,{m}"),
    "a sum in Indonesian": table("Kategori,Titik", "HC,{2 * c}", "MA,{2 * m}", "Pasir,{2 * (u + s)}", "Jumlah,200"),
    "the year in the site": table("Site,Transect,Coral,MA", "Kelo_{y},{t},{c},{m}", keys=""),
    "errors with full stops": table("Coral,Coral S.E.,Macroalgae,Macroalgae S.E.", "{c},{x / 10},{m},1.2"),
    "errors by Spanish initials": table("Acropora,Acropora DE,Porites,Porites DE,MA", "{a},{x / 10},{p},1.1,{m}"),
    "means in Spanish": table("Grupo,D.E.,Media", "Coral,{x / 10},{c}", "Macroalgas,1.2,{m}"),
    "names in another order": table("Hard corals (alive),Upright fleshy algae", "{c},{m}"),
    "relative beside absolute": table("Group,Cover,Relative cover", "HC,{c},{100 - x}", "MA,{m},{x}"),
    "relative columns": table("Acropora,Porites,MA,Acropora_rel,Porites_rel", "{a},{p},{m},{x},{100 - x}"),
    "three decimals beside whole numbers": table("Coral,MA,Sand", "{c},{m},{x / 7 + 1:.3f}"),
    "fish that do not fit on the seabed": table(f"Coral,MA,{REST},ACNF", "{c},{m},{u},{s - 3 * (t > 1)},{x}"),
    "tape beside a steady count": table("Category,Points", "HC,{c}", "MA,{m}", "Sand,{u + s}", "Tape,{x}", "Quadrat,6"),
    "rows of statistics in Spanish": table("Coral,MA", "{c},{m}") + "\nKelo,2018,Media,31,18\nKelo,2018,Desv. est.,3,1",
    "rows of statistics with signs": table("Coral,MA", "{c},{m}") + "\nKelo,2018,Mean,31,18\nKelo,2018,95% CI,3,1",
    "a mean in Indonesian": table("Coral,MA", "{c},{m}") + "\nKelo,2018,Rata-rata,31,18\nKelo,2018,S.E.,3,1",
    "numbered points in Indonesian": points("Titik,Kategori", "{n},HC", "{n},MA", "{n},Pasir"),
    "a status of the place": table("Status,Taxon,Cover", "Zone {t},Porites,{c}", "Zone {t},Padina,{m}"),
    "a number of corals in Indonesian": table("Tutupan karang,Jumlah karang,Tutupan makroalga", "{c},{x + 40},{m}"),
    "counts out of a total": table("Group,Count,Total", "HC,{2 * c},200", "MA,{2 * m},200"),
    "name and value": table("name,value", "Hard coral,{c}", "Macroalgae,{m}", "Sand,{u + s}"),
    "turf in an unheaded column": table("Group,Detail,Cover", "Coral,Favia,{c}", "MA,Padina,{m}", "MA,TURF,{u}"),
    "a sum that takes in turf": table("Coral,Dictyota,Padina,Turf,Macroalgae,Sand", "{c},{d},{b},{u},{m + u},{s}"),
    "predicted and true": points(
        "Point,pred_class,true_class", "{n},Sand,Hard coral", "{n},Macroalgae,", "{n},Hard coral,Turf", "{n},Sand,"
    ),
    "auto and manual": points("auto_label,manual_label", "Hard coral,Porites", "Macroalgae,NA", "Hard coral,Sand"),
    "a classifier's column first": points("Classifier,Expert", "Macroalgae,Porites", "Hard coral,Padina", "HC,Sand"),
    "two readers in rows": table(
        "Source,Group,Cover", *("Model,HC,{x}", "Model,MA,9", "Manual,HC,{c}", "Manual,MA,{m}")
    ),
    "two readers in wide rows": table("Annotator,Coral,Macroalgae", "human,{c},{m}", "machine,{x},9"),
    "two readers in columns": table("HC_machine,HC_human,MA_machine,MA_human", "{x},{c},9,{m}"),
    "dead as a flag": table("Taxon,Dead,Cover", "Porites,FALSE,{c}", "Porites,TRUE,{u}", "Padina,FALSE,{m}"),
    "dead as a number": points("Taxon,Alive", "Porites,1", "Padina,1", "Porites,0", "Sand,"),
    "dead as a letter": points("Taxon,L/D", "Porites,L", "Padina,", "Porites,D", "Sand,"),
    "dead in Spanish": table("Grupo,Vitalidad,Cobertura", "Coral,Vivo,{c}", "Coral,Muerto,{u}", "Macroalgas,,{m}"),
    "recently dead": table("Group,Tissue,Cover", "Coral,OK,{c}", "Coral,Recently dead,{u}", "Macroalgae,,{m}"),
    "a total among lengths": table(
        "Lifeform,Length (cm)",
        *("Total hard coral,{20 * c}", "ACB,{20 * a}", "CM,{20 * p}", "MA,{20 * m}", "S,{20 * (u + s)}"),
    ),
    "a row of all points": table("Category,Count", "HC,{2 * c}", "MA,{2 * m}", "Sand,{2 * (u + s)}", "All points,200"),
    "a row of the sum": table("Category,Hits", "HC,{3 * c}", "MA,{3 * m}", "Sand,{3 * (u + s)}", "TOTAL POINTS,300"),
    "a subtotal of the rest among counts": table(
        "Category,Points", "HC,{2 * c}", "MA,{2 * m}", "Sand,{2 * s}", "Rubble,{2 * u}", "Abiotic,{2 * (u + s)}"
    ),
    "counts with a subtotal": table(
        f"Acropora,Porites,Hard coral,Macroalgae,{REST}", "{2 * a},{2 * p},{2 * c},{2 * m},{2 * u},{2 * s}"
    ),
    "subtotals in any order": table(
        "Acropora,Massive coral,Table coral,Macroalgae,Staghorn coral", "{a},{p},{a // 3},{m},{a - a // 3}"
    ),
    "subtotals of algae": table("Coral,Dictyota,Padina,Fleshy algae,Total algae,Turf", "{c},{d},{b},{m},{m + u},{u}"),
    "details and then groups": table(
        f"Acropora,Porites,Dictyota,Padina,{REST},Total hard coral,Macroalgae,Turfs,Bare,Total no. points",
        "{a},{p},{d},{b},{u},{s},{c},{m},{u},{s},100",
    ),
    "all living cover": table(f"Coral,Macroalgae,{REST},Total live", "{c},{m},{u},{s},{c + m + u}"),
    "a date in the image": table("Photo,Coral,Macroalgae", "{y}-03-14_Kelo_Q{t}.png,{c},{m}", keys=""),
    "a sample's name": table("Sample,Coral,Macroalgae", "Kelo-{y}-{t},{c},{m}", keys=""),
    "a year run into the name": table("Image,Coral,Macroalgae", "Kelo{y}_T{t}.jpg,{c},{m}", keys=""),
    "the site after a project": table("File,Coral,Macroalgae", "MON_Kelo_{y}_T{t}.jpg,{c},{m}", keys=""),
    "a transect's code": points("Transect,Category", "HC", "MA", "S", keys="Kelo.{y}.T{t},"),
    "a code with no known heading": points("Key,Category", "HC", "MA", "S", keys="Kelo_{y}_T{t},"),
    "a year shown as a date": table(
        "Site,Year,Coral,MA", "Kelo,{'7/10/1905' if y == 2018 else '7/13/1905'},{c},{m}", keys=""
    ),
    "errors in a long table": table("Group,Mean,Cover SE", "Coral,{c},2.1", "Macroalgae,{m},1.{t}"),
    "limits in a long table": table(
        "Group,Estimate,Lower,Upper", "Coral,{c},{c - 3},{c + 4}", "MA,{m},{m - 1},{m + 2}"
    ),
    "errors by sign": table("Coral,+/-,Macroalgae,+/-", "{c},2.{t},{m},1.{t}"),
    "errors by code": table("coral,coral.se,macroalgae,macroalgae_ci95", "{c},2.{t},{m},1.{t}"),
    "bare deviations": table("Coral,SD,Macroalgae,SD", "{c},2.{t},{m},1.{t}"),
    "a stone coral": table("Stone corals (%),Macroscopic algae (%)", "{c},{m}"),
    "a reef-building coral": table("Reef-building corals,Seaweeds", "{c},{m}"),
    "short forms": table("Coral.br,Coral.mass,MA.fleshy,MA.calc", "{a},{p},{d},{b}"),
    "codes with forms": table("LC-Tab,LC-Subm,Macroalgae", "{a},{p},{m}"),
    "short genera with forms": table("ACR_BRA,POR-MASS,MA", "{a},{p},{m}"),
    "a second site below": "Site: Kelo\n" + table("Year,Coral,MA", "{y},{c},{m}", keys="") + "\nSite:,Far\n2018,1,2",
    "initials of genera": table("A. palmata,P.astreoides,Macroalgae", "{a},{p},{m}"),
    "slips of the pen": table("Psammacora,Hydenophora,Sargasum,Galaxura,Millipora", "{a},{p},{d},{b},{u}"),
    "coralline by a short heading": table("HardCoral,Macroalgae,Corall,CorAlg", "{c},{m},{u},{s}"),
    "a marker of the first point": points(
        "Code,Photo start,Photo", *(f"{each},{{'x' * (n == 1)}},F{{t}}.jpg" for each in ("HC", "MA", "S"))
    ),
    "a marker of the last point": points(
        "Code,Frame,Photo", *(f"{each},{{'end' * (n == 100)}},F{{t}}.jpg" for each in ("HC", "MA", "S"))
    ),
    "counted tape": table(
        f"Coral,Macroalgae,{REST},Tape,Total points", "{2 * c},{2 * m},{2 * u},{2 * s},{x},{200 + x}"
    ),
    "counted shadow": table("Group,Points", "HC,{c}", "MA,{m}", "Sand,{u + s}", "TWS,{t}"),
    "other measures": table("Coral cover,Coral carbonate,Coral (kg/m2),Macroalgae cover", "{c},{x},{t}.5,{m}"),
    "other measures beside plain groups": table("Coral,Coral growth,Macroalgae,Nitrite,Fish", "{c},{x},{m},{t}.5,{x}"),
    "other measures in a full table": table(f"Coral,Macroalgae,{REST},Zq", "{c},{m},{u},{s},{x}"),
    "points beside a height": points("Substrate,Height", "HC,{n % 7}", "MA,{n % 5}", "Sand,0"),
    "points beside a class": points("Point,Substrate,Zq", "{n},HC,{n % 4}", "{n},MA,{n % 3}", "{n},Sand,1"),
    "counts and then fractions": table(
        "HC,MA,Other,n,HC_prop,MA_prop", "{2 * c},{2 * m},{2 * (u + s)},200,{c / 100},{m / 100}"
    ),
    "counts and then per cent": table(
        "Coral points,Macroalgae points,Total points,% Coral,% Macroalgae", "{2 * c},{2 * m},200,{c},{m}"
    ),
    "years of monitoring": table("Site,Monitoring year,Date,Coral,MA", "Kelo,{y - 2017},3/14/{y},{c},{m}", keys=""),
    "a zero left blank": table("Acropora,Porites,Favia,MA,Sand", "{a},{p},,{m},{u + s}"),
}


def read(text, site="Kelo", **mapping):
    reading = final(stream_reading(Source(text.encode()), SurveyMapping(**mapping), site))
    if reading.problem:
        raise reading.problem
    return reading.survey


def assert_right(survey):
    assert [[each.year, each.coral, each.macroalgae] for each in survey.years] == [pytest.approx(x) for x in TRUTH]


@pytest.mark.parametrize("kind", TWINS)
def test_it_reads_right_unaided(kind):
    survey = read(TWINS[kind])
    assert_right(survey)
    assert survey.warnings == ()


def test_two_readings_of_a_unit_are_a_warning_and_one_can_be_kept():
    text = table("Pass,Group,Cover", "first,HC,{c}", "first,MA,{m}", "second,HC,{x}", "second,MA,3")
    assert "'first' and 'second' in 'Pass'" in read(text).warnings[0]
    assert_right(read(text, keep=("Pass=first",)))


@pytest.mark.parametrize("marked", [("Porites_D",), ("Porites_low",), ("Acropora_tagged", "Porites_tagged")])
def test_a_marked_twin_of_a_column_is_asked_about_rather_than_added(marked):
    text = table(
        ",".join(["Acropora,Porites,MA", *marked]), ",".join(["{a},{p},{m}", *("{x / 3:.1f}", "{t}.5")[: len(marked)]])
    )
    question = final(stream_reading(Source(text.encode()), SurveyMapping())).problem
    assert f"--other {marked[0]}" in str(question)
    assert_right(read(text, groups=dict.fromkeys(marked, "other")))


def test_a_number_of_years_is_no_date():
    (year,) = read("Site,Coral,n_years\nKelo,30,7").years
    assert (year.year, year.coral) == (None, 0.3)


def test_species_beside_their_genus_are_added():
    assert_right(read(table("Porites,Porites australiensis,MA", "{a},{p},{m}")))


def test_a_role_given_by_the_user_outranks_the_rules():
    text = table("Coral,Macroalgae,Porites", "{c},{m},{x}")
    assert_right(read(text, roles={"Porites": "unused"}))


WARNED = {
    "'Jun 18' was taken as the year": table("Sample,Coral,MA", "Kelo_Jun{y % 100}_T{t},{c},{m}", keys=""),
    "pools 'Kelo_18' and 'Kelo_21'": table("Sample,Coral,MA", "Kelo_{y % 100}_T{t},{c},{m}", keys=""),
    "'1' and '2' in 'Reader'": table("Reader,Coral,MA", "1,{c},{m}", "2,{a},{d}"),
    "'1' and '2' in 'Pass'": table("Pass,Group,Cover", "1,Coral,{c}", "1,MA,{m}", "2,Coral,{a}", "2,MA,{d}"),
    "'1' and '2' in 'Observer'": table(
        "Point,Observer,Code",
        *(f"{n},{who},{code}" for who in (1, 2) for n, code in enumerate(["HC", "HC", "MA", "Sand"], 1)),
    ),
    "the number in brackets was not used": table("Coral %", "{2 * c} ({c})"),
    "pools '18' and '21'": table("Photo,Coral,MA", "Kelo_{y % 100}_0{t}.jpg,{c},{m}", keys=""),
    "differ widely in 'n'": "Site,Date,n,Coral\nKelo,2018-03-01,6,40\nKelo,2018-09-01,1,20",
    "Coral with 'M' in 'Kondisi'": table("Genus,Kondisi,Cover", "Porites,H,{c}", "Porites,M,{u}", "Padina,,{m}"),
    "'% dead' calls some coral dead": table("Taxon,Cover,% dead", "Porites,{c},0", "Favia,{u},100", "Padina,{m},"),
    "'Valid' marks some rows": table("Valid,Coral,MA", "{t > 1},{c},{m}"),
    "'Exclude' marks some rows": table("Exclude,Coral,MA", "{'x' * (t == 1)},{c},{m}"),
    "'Far Shoal' in row 5 was passed over": "Kelo\nYear,Coral\n2018,30\n\nFar Shoal\n2018,3",
    "same covers in row 10": table("Coral,MA,Sand", "{c},{m},{s}") + "\n" + table("", "{c},{m},{s}").splitlines()[1],
    "shares of the coral": table("Acropora,Porites", "{a},{100 - a}"),
    "calls some coral dead": table("Group,Cover,Notes", "HC,{c},{'looked dead to us' * (t == 1)}", "MA,{m},"),
    "far from it, such as 150 % in row 3": table(f"Coral,MA,{REST}", "{c},{m},{u},{s + 50 * (t == 2 and y < 2020)}")
    + "\nKelo,2018,9,30,20,30,20" * 4,
    "Gaps in 'Porites' were skipped": table(f"Acropora,Porites,MA,{REST}", "{a},{p if t > 1 else ''},{m},{u},{s}"),
}


@pytest.mark.parametrize("words", WARNED)
def test_what_cannot_be_settled_is_a_warning(words):
    assert words in " ".join(read(WARNED[words]).warnings)


@pytest.mark.parametrize(
    "text",
    [
        "Site,Year,n,Hard coral (%),Hard coral SE,Macroalgae (%)\nKelo,2012,4,40,2,10",
        "Site,Year,Transects,Coral mean,Coral SD\nKelo,2012,4,40,4",
        "Site,Year,Group,Mean,SD,N\nKelo,2012,Coral,40,4,4\nKelo,2012,MA,10,1,4",
    ],
)
def test_a_summary_keeps_its_error_and_its_number_of_units(text):
    (year,) = read(text).years
    assert (year.coral, year.coral_se, year.units) == pytest.approx((0.4, 0.02, 4))


def test_any_column_with_one_value_for_each_site_describes_it():
    text = "Site,MPA,Area,Lat,Lon,Year,Coral\n" + "".join(
        f"A,1,E,8°30'S,119°15'E,{year},30\nB,0,W,,,{year},20\n" for year in (2018, 2019)
    )
    site = final(stream_reading(Source(text.encode()), SurveyMapping())).observations.sites[0]
    assert (site.attributes, site.latitude, site.longitude) == ({"MPA": "1", "Area": "E"}, -8.5, 119.25)


@pytest.mark.parametrize(
    "text",
    [
        "Site,Coral_2018,Coral_2019,Macroalgae_2018,Macroalgae_2019\nKelo,30,20,10,15\nFar,1,2,3,4",
        ",2018,,2019,\nSite,Coral,Macroalgae,Coral,Macroalgae\nKelo,30,10,20,15\nFar,1,2,3,4",
    ],
)
def test_years_in_the_headings(text):
    assert [(each.year, each.coral, each.macroalgae) for each in read(text).years] == [
        (2018, 0.3, 0.1),
        (2019, 0.2, 0.15),
    ]


@pytest.mark.parametrize(
    "headings",
    [
        "Sample units,Coral",
        "Nb transects,Corail dur",
        "Transects,Coral",
        "N,Coral mean",
        "Number of transects,Percent cover by benthic category average: Hard coral",
    ],
)
def test_events_of_unequal_size_are_weighted(headings):
    (year,) = read(f"Site,Year,Month,{headings}\nKelo,2018,3,3,40\nKelo,2018,9,1,20").years
    assert (year.coral, year.units) == pytest.approx((0.35, 4))


@pytest.mark.parametrize("occasion", ["Spring", "June", "Survey"])
def test_a_time_beside_the_year_is_no_site(occasion):
    survey = read(table("Survey,Transect,Coral,MA", occasion + " {y},{t},{c},{m}", keys=""), None)
    assert_right(survey)
    assert not survey.sites


def test_no_year_is_picked_from_several_short_numbers():
    survey = read(table("Sample,Coral,MA", "Kelo_July_07_01_11_T{t},{c},{m}", keys=""))
    assert [each.year for each in survey.years] == [None]
