"""Invented surveys under the headings of the known exports. Each has 30 % coral and 10 % macroalgae at Kelo."""

import csv
import io

import numpy as np
import pytest

from reefgui.base.streams import final
from reefgui.surveys.mapping import SurveyMapping
from reefgui.surveys.means import unit_covers, yearly_covers
from reefgui.surveys.observations import Group
from reefgui.surveys.reading import Source, stream_reading


def points(header, template, coral, algae, other, *more):
    """Ten points on each of two transects, and then any that are not to count."""
    labels = [coral] * 3 + [algae] + [other] * 6 + list(more)
    rows = [template.format(t=t, p=p, label=label) for t in (1, 2) for p, label in enumerate(labels, 1)]
    return "\n".join([header, *rows])


def shares(header, template, *rows):
    return "\n".join([header, *(template.format(t=t, row=row) for t in (1, 2) for row in rows)])


MERMAID = "Project name,Country,Site,Latitude,Longitude,Reef zone,Year,Month,Day,Depth,Management year established"
AT_KELO = "P,Fiji,Kelo,-17.5,178.2,fore reef,2019,3,14,6,2004"
COVER = "Percent cover by benthic category"
API = "percent_cover_benthic_category"
EXPORTS = {
    "MERMAID points": points(
        f"{MERMAID},Transect number,Transect length surveyed,PIT interval (m),Benthic category,Benthic attribute,"
        "Growth form,Weedy",
        AT_KELO + ",{t},5,{p},{label},{p}",
        *("Hard coral,Millepora,Branching", "Macroalgae,Turbinaria-algae,", "Bare substrate,Rock,"),
    ),
    "MERMAID photo quadrats": shares(
        f"{MERMAID},Transect number,Quadrat number,Benthic category,Benthic attribute,Number of points",
        AT_KELO + ",{t},{row}",
        *("1,Hard coral,Porites,15", "1,Sand,Sand,10", "2,Macroalgae,Padina,5", "2,Sand,Silt,20"),
    ),
    "MERMAID transects": shares(
        f"{MERMAID},Transect number,{COVER}: Hard coral,{COVER}: Macroalgae,{COVER}: Sand,"
        "Percent cover by life history: weedy",
        AT_KELO + ",{t},{row}",
        "30,10,60,12",
    ),
    "MERMAID events": (
        f"country,site,sample_date,sample_unit_count,{API}_avg_hard_coral,{API}_avg_macroalgae,{API}_sd_hard_coral\n"
        "Fiji,Kelo,2019-03-14,3,35,5,2\nFiji,Kelo,2019-09-14,1,15,25,NA"
    ),
    "CoralNet covers": (
        "Image ID,Image name,Annotation status,Points,Porites,Dictyota,Sand,Tape\n"
        "7,Kelo_20190314_1.jpg,Confirmed,50,20,10,66,4\n8,Kelo_20190314_2.jpg,Unconfirmed,50,40,10,50,0\n"
        "9,Kelo_20190314_3.jpg,Unclassified,0,0,0,0,0\nALL IMAGES,,,,20,7,39,1"
    ),
    "CoralNet points": points(
        "Name,Date,Site,Row,Column,Label code,Label ID,Annotator,Date annotated,Machine suggestion 1,"
        "Machine confidence 1,Machine suggestion 2,Machine confidence 2",
        "{t}.jpg,2019-03-14,Kelo,{p}7,{p}3,{label},robot,2023-01-01,Hard coral,{p},Macroalgae,3",
        *("Porites,5", "Dictyota,9", "Sand,84", "Shadow,11"),
    ),
    "ReefCloud": points(
        "project_id,site_id,site_name,site_latitude,site_longitude,site_reef_name,survey_id,survey_start_date (UTC),"
        "survey_depth,survey_transect_number,image_name,point_num,image_disabled,point_machine_classification,"
        "point_machine_group_code,point_human_classification,point_human_group_code",
        "1,4,Kelo,-17.5,178.2,Big Reef,1{t},2019-03-14 01:00:00,6,{t},i{t}.JPG,{p},{label}",
        *("False,ZQ_B,HC,,", "False,ZQ_B,HC,ZQ_P,MA", "False,ZQ_B,HC,ZQ_S,Abiotic", "True,ZQ_B,HC,,"),
    ),
    "CPCe points": points(
        "Raw Data,Notes,Major Category,Frame limits,Frame image name,Sitename,Transect,Photo date,Analysis date",
        "{label},,{t}.jpg,Kelo,1,2019-03-14,2023-01-01",
        *("ZQB,,C", "ZQP,,MA", "TURF,,MA", "WAND,,TWS"),
    ),
    "CPCe transect": (
        "Project:,\nLocation:,Kelo,Lat:\nDate of Filming:,2019-03-14\n\n"
        "RESULTS SUMMARY CHART,# Points,%,SW Index,,CATEGORIES,# Points,%\nCORAL (C),60,30,1,,Coral,,\n"
        "MACROALGAE (MA),70,35,1,,Porites (POR),60,30\nSAND (SD),70,35,0,,Macroalgae,,\n"
        "TOTALS,200,100,,,Padina (PAD),20,10\n,,,,,Turf (TURF),50,25\n,,,,,Sand,,\n,,,,,Sand (S),70,35"
    ),
    "AGRRA by site": (
        "Batch,Code,Site,Date,Subregion,NT,LCavg,LCstd,MAavg,CMAavg,FMAavg,FMAstd,tMAavg,TAavg,XYZavg\n"
        "B,K1,Kelo,2019-03-14,North,6,30,4,1,2,7,3,10,50,10"
    ),
    "Reef Check": shares(
        "site_id,survey_id,reef_name,country,year,date,depth (m),segment_code,substrate_code,total,errors",
        "s,v,Kelo,Fiji,2019,14-March-19,6,S{t},{row},False",
        *("HC,12", "NIA,4", "RC,20", "SD,4", "SC,0"),
    ),
    "NCRMP Atlantic": shares(
        "REGION,PRIMARY_SAMPLE_UNIT,STATION_NR,YEAR,MONTH,DAY,LAT_DEGREES,LON_DEGREES,METERS_COMPLETED,COVER_CAT_CD,"
        "COVER_CAT_NAME,HARDBOTTOM_P,SOFTBOTTOM_P,RUBBLE_P",
        "FLK,Kelo,{t},2019,3,14,24.5,-81.2,15,{row}",
        *("POR ASTR,Porites astreoides,25,0,3", "OTH CORA,Other coral,2,0,0", "MAC FLES,MacroOtherFleshy,4,1,1"),
        *("DIC SPE.,Dictyota spp,4,0,0", "BAR SUB.,Bare Substrate,9,41,9", "RHO CRUS,Rhodophyta cru. spp,1,0,0"),
    ),
    "NCRMP Pacific": points(
        "latitude,island,site,min_depth,date_,image_name,obs_year,rep,photoid,tier_1,category_name,genera_name\n"
        "degrees_north,,,ft,UTC,,,,,,,",
        "21.5,Oahu,Kelo,20,2019-03-14T00:00:00Z,K_{t}.JPG,2019,A,{t},{label}",
        *("CORAL,Coral,Porites", "MA,Macroalga,Padina", "EMA,Encrusting macroalga,Lobophora sp", "TW,Tape,Wand"),
    ),
}


def observations(text, **mapping):
    reading = final(stream_reading(Source(text.encode()), SurveyMapping(**mapping)))
    assert reading.problem is None
    return reading.observations


def with_semicolons(text):
    """As a spreadsheet saves it in much of Europe."""
    saved = io.StringIO()
    rows = csv.reader(io.StringIO(text))
    commas = ([cell.replace(".", ",") if cell[-1:].isdigit() else cell for cell in row] for row in rows)
    csv.writer(saved, delimiter=";").writerows(commas)
    return "\ufeff" + saved.getvalue()


@pytest.mark.parametrize("saved", [str, with_semicolons])
@pytest.mark.parametrize("kind", EXPORTS)
def test_a_known_export_reads_unaided(kind, saved):
    table = observations(saved(EXPORTS[kind]))
    (year,) = yearly_covers(table)["Kelo"]
    assert (year.year, year.coral, year.macroalgae) == pytest.approx((2019, 0.3, 0.1))
    assert table.units.date[0] == "2019-03-14"
    assert f"The file is an export of '{kind.split()[0]}" in " ".join(each.text for each in table.notes)
    assert [each.text for each in table.warnings] == []


def test_the_table_keeps_labels_sites_and_source_rows():
    table = observations(EXPORTS["MERMAID photo quadrats"])
    assert [(each.name, each.group) for each in table.labels] == [
        ("Porites", "coral"),
        ("Sand", "other"),
        ("Padina", "macroalgae"),
        ("Silt", "other"),
    ]
    (site,) = table.sites
    assert (site.latitude, site.longitude) == (-17.5, 178.2)
    assert site.attributes == {"Country": "Fiji", "Reef zone": "fore reef", "Depth": "6"}
    assert [table.units.name[index] for index in range(2)] == ["1", "2"]
    padina = table.label == 2
    assert (table.row[padina].tolist(), table.amount[padina].tolist()) == ([4, 8], [5, 5])


def test_an_event_stands_for_its_transects_and_keeps_its_error():
    table = observations(EXPORTS["MERMAID events"].rpartition("\n")[0])
    (year,) = yearly_covers(table)["Kelo"]
    assert (year.units, year.coral_se) == (3, pytest.approx(0.02 / np.sqrt(3)))


def test_the_tidy_export_of_a_record():
    table = observations(
        "Site,Year,Date,Unit,Label,Group,Cover (%),Weight,Standard error (%),Latitude,Longitude,File,Sheet,Row,Zone\n"
        "'=Kelo,2019,,T1 #1,Sand,coral,30,1,,-17.5,178.2,a.csv,,2,Crest\n"
        "'=Kelo,2019,,T1 #1,Weed,macroalgae,0,1,,-17.5,178.2,a.csv,,2,Crest\n"
        "'=Kelo,2019,,#2,Sand,coral,10,3,,-17.5,178.2,a.csv,,3,Crest\n"
    )
    assert (table.sites[0].name, table.sites[0].attributes) == ("=Kelo", {"Zone": "Crest"})
    assert [table.units.name[index] for index in range(2)] == ["T1", ""]
    assert unit_covers(table, Group.MACROALGAE) == pytest.approx([0, np.nan], nan_ok=True)
    assert yearly_covers(table)["=Kelo"][0].coral == pytest.approx(0.15)
