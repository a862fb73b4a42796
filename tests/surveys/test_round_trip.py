"""One known survey, written in many layouts, units and languages: it is read rightly, asked about or warned of."""

import random
from collections import Counter

import numpy as np

from reefgui.base.streams import final
from reefgui.surveys.mapping import SurveyMapping
from reefgui.surveys.reading import Source, stream_reading

# Site, year, transect, label, cover, count and length; then two corals, two macroalgae and two other covers.
LANGUAGES = [
    "Site,Year,Transect,Category,Cover,Count,Length (cm),Acropora,Porites,Dictyota,Halimeda,Turf,Sand",
    "Sitio,Año,Transecto,Categoría,Cobertura,Puntos,Longitud,Coral ramificado,Coral masivo,Algas carnosas,Sargassum,"
    "Césped algal,Arena",
    "Station,Année,Transect,Catégorie,Recouvrement,Points,Longueur,Coraux branchus,Coraux massifs,Macroalgues molles,"
    "Padina,Corail mort,Sable",
    "Local,Ano,Transecto,Grupo,Cobertura,Pontos,Comprimento,Mussismilia,Corais maciços,Algas frondosas,Ulva,"
    "Rocha,Areia",
    "Lokasi,Tahun,Transek,Lifeform,Tutupan,Jumlah,Panjang,ACB,CM,MA,HA,DCA,S",
    "locality,eventDate,eventID,scientificName,organismQuantity,n,length,Favia,Pavona,Caulerpa,Udotea,Porifera,Rubble",
    "SITE,OBS_YEAR,TR_NO,CODE,pctcover,NPTS,LIT,ACBR,POMA,DICT,HALI,TURFH,SAND",
]
LAYOUTS = ["wide", "long", "transposed", "row for each point", "column for each point", "intercepts", "transitions"]
UNITS = ["percent", "fraction", "count", "count and total", "thousands"]
FAULTS = ["misspelt", "renamed", "blank zeros", "no sand", "covariate", "odd heading", "title", "shuffled"]


def invent(rng):
    points = rng.choice([25, 40, 50, 80, 120])
    weights = [rng.uniform(0.3, 3) for _ in range(6)]
    transects = range(1, rng.choice([3, 4]))
    keys = [(site, year, each) for site in ("Gull Ledge", "Far Shoal") for year in (2018, 2021) for each in transects]
    return points, {key: rng.choices(range(6), weights, k=points) for key in keys}


def write(rng, points, units):
    site, year, transect, label, cover, count, length, *names = rng.choice(LANGUAGES).split(",")
    layout, unit, faults = rng.choice(LAYOUTS), rng.choice(UNITS), rng.sample(FAULTS, rng.choice([0, 0, 1, 2]))
    separator, mark = rng.choice([("\t", "."), (";", ","), ("|", ".")])
    changed, shares = rng.randrange(4), unit in ("percent", "fraction")
    factor = {"percent": 100 / points, "fraction": 1 / points, "thousands": 150}.get(unit, 1)
    kinds = range(5 if "no sand" in faults and shares and layout in LAYOUTS[:3] else 6)
    if "misspelt" in faults:
        names[changed] = names[changed][:-2] + "q" + names[changed][-1]
    if "odd heading" in faults:
        cover = count = length = "Amt"

    def name(kind, key):
        return "Qx" if "renamed" in faults and kind == changed and key[1] == 2021 else names[kind]

    def amount(hits):
        text = f"{hits * factor:,}" if unit == "thousands" else f"{hits * factor:.8g}"
        return "" if "blank zeros" in faults and not hits else text.translate({44: ".", 46: ","} if mark == "," else {})

    header, extra, rows = [site, year, transect], [], []
    if "covariate" in faults:
        header, extra = [*header, "Wind"], [7]
    if unit == "count and total" and layout in LAYOUTS[:3]:
        header, extra = [*header, "Total points"], [*extra, points]
    for key, hits in units.items():
        start, ends = [*key, *extra], np.cumsum(np.bincount(hits, minlength=6)) * 10
        if layout in ("wide", "transposed"):
            tail, cells = [names[kind] for kind in kinds], [[amount(hits.count(kind)) for kind in kinds]]
        elif layout == "long":
            tail = [label, cover if shares else count]
            cells = [[name(kind, key), amount(hits.count(kind))] for kind in kinds if kind in hits]
        elif layout == "row for each point":
            tail, cells = ["Point", label], [[index + 1, name(kind, key)] for index, kind in enumerate(hits)]
        elif layout == "column for each point":
            tail, cells = [f"P{index}" for index in range(points)], [[name(kind, key) for kind in hits]]
        elif layout == "intercepts":
            tail = [label, length]
            cells = [[name(x, key), hits.count(x) * part] for part in (7, 3) for x in kinds if x in hits]
        else:
            tail, cells = [label, "Transition"], [[name(kind, key), ends[kind]] for kind in kinds if kind in hits]
        rows += [start + each for each in cells]
    if "shuffled" in faults:
        rng.shuffle(rows)
    table = [header + tail, *rows]
    table = list(zip(*table, strict=True)) if layout == "transposed" else table
    lines = ["Our reef survey"] * ("title" in faults) + [separator.join(map(str, row)) for row in table]
    return "\n".join(lines), faults


def outcome(seed):
    rng = random.Random(seed)
    points, units = invent(rng)
    text, faults = write(rng, points, units)
    truth = []
    for year in (2018, 2021):
        hits = np.array([own for key, own in units.items() if key[:2] == ("Gull Ledge", year)])
        truth.append((year, np.mean(hits < 2), np.mean((hits >= 2) & (hits < 4))))
    survey = final(stream_reading(Source(text.encode()), SurveyMapping(), "Gull Ledge")).survey
    if survey is None or survey.warnings:
        return "asked" if survey is None else "warned", faults, text
    found = np.array([(each.year, each.coral, each.macroalgae) for each in survey.years], float)
    return "right" if found.shape == (2, 3) and np.allclose(found, truth, 0, 1e-6) else "wrong", faults, text


def test_a_known_survey_is_never_silently_misread():
    outcomes = {seed: outcome(seed) for seed in range(150)}
    assert not {seed: text[:300] for seed, (kind, _, text) in outcomes.items() if kind == "wrong"}
    # A reader that always asked would pass the line above.
    clean = Counter(kind for kind, faults, _ in outcomes.values() if not faults)
    assert clean["right"] > 0.9 * clean.total()
