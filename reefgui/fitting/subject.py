"""How a model stands for a surveyed reef: which variables are its coral and macroalgae, and how long its year is."""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from reefgui.base.errors import InputError, unknown_name
from reefgui.base.translation import listed, tr
from reefgui.models.library import list_models
from reefgui.models.model import Model, Values
from reefgui.models.reader import read_model
from reefgui.surveys.survey import Year
from reefgui.surveys.vocabulary import CORAL, GROUPS, MACROALGAE, meaning

# A survey that finds none of a cover has not shown it to be absent, and in a model it could then never return.
TRACE = 1e-3
_DAYS = 365.25
# How many of each unit of time make a year, with its spellings in the app's four languages.
_SPELLINGS = {
    0.01: "century centuries siglo siglos siècle siècles abad",
    0.1: "decade decades década décadas décennie décennies dekade",
    1.0: "year years yr yrs y año años an ans année années tahun",
    12.0: "month months mo mes meses mois bulan",
    _DAYS / 7: "week weeks wk wks semana semanas semaine semaines minggu",
    _DAYS: "day days d día días dia dias jour jours hari",
    _DAYS * 24: "hour hours hr hrs h hora horas heure heures jam",
    _DAYS * 24 * 60: "minute minutes min mins minuto minutos menit",
    _DAYS * 24 * 3600: "second seconds sec secs s segundo segundos seconde secondes detik",
    _DAYS * 24 * 3600 * 1000: "millisecond milliseconds ms",
}
_UNITS_A_YEAR = {spelling: count for count, spellings in _SPELLINGS.items() for spelling in spellings.split()}


@dataclass(frozen=True)
class Subject:
    model: Model
    coral: str
    macroalgae: str | None

    @property
    def variables(self) -> dict[str, str]:
        """By group."""
        return {CORAL: self.coral} | ({MACROALGAE: self.macroalgae} if self.macroalgae else {})

    @property
    def year(self) -> float:
        """In the model's unit of time."""
        return _UNITS_A_YEAR.get(self._time_unit, 1.0)

    @property
    def _time_unit(self) -> str:
        return self.model.time_unit.strip().lower()

    @property
    def caveats(self) -> list[str]:
        model = self.model
        notes = []
        if others := [name for name in self.variables.values() if name not in model.covers]:
            notes.append(
                tr("The model does not declare {names} as cover, but is compared as if it did.").format(
                    names=listed(others)
                )
            )
        if self._time_unit not in _UNITS_A_YEAR:
            notes.append(tr("The model's unit of time is taken to be a year."))
        return notes

    def room(self, params: Values, start: Values) -> float:
        """The share of the seabed that the model's other covers leave to coral and macroalgae at the start."""
        model = self.model
        state = model.resolve_start(params, {**dict.fromkeys(self.variables.values(), 0.0), **start})
        others = [name for name in model.covers if name not in self.variables.values()]
        return max(0.0, 1 - sum(state[name] for name in others if name in start or name in model.free_variables))

    def state(self, params: Values, covers: Mapping[str, float]) -> dict[str, float]:
        """A start with these covers by group, moved onto the seabed if sampling error has put them off it."""
        values = np.clip([covers[group] for group in self.variables], TRACE, None)
        values *= min(1.0, self.room(params, {}) / max(values.sum(), 1e-12))
        return dict(zip(self.variables.values(), values.tolist(), strict=True))


def subject_of(model: Model, variables: Mapping[str, str] | None = None) -> Subject:
    """A variable is known by `variables`, else by its colour in the model file, else by its label or name."""
    found: dict[str, str] = {}
    for group, name in (variables or {}).items():
        if group not in GROUPS:
            raise InputError(unknown_name(tr("Unknown group {name}."), group, GROUPS))
        found[group] = model.variable(name).name
    if len(set(found.values())) < len(found):
        raise InputError(tr("One variable cannot be both the coral and the macroalgae."))
    for group in GROUPS:
        free = [each for each in _as_written(model).variables.values() if each.name not in found.values()]
        coloured = [each.name for each in free if each.colour == group]
        named = [
            each.name
            for each in free
            if not each.colour and (meaning(each.label).kind == group or (group, each.name) == (MACROALGAE, "M"))
        ]
        if group not in found and len(coloured or named) == 1:
            found[group] = (coloured or named)[0]
    if CORAL not in found:
        raise InputError(
            tr(
                'No single variable of {model} is known as coral. Give one colour = "coral" in the model file, '
                "or name it with --variables coral=NAME."
            ).format(model=model.name)
        )
    return Subject(model, found[CORAL], found.get(MACROALGAE))


@functools.lru_cache(maxsize=16)
def _as_written(model: Model) -> Model:
    """With the labels of its file. Those of a built-in model are translated, and no result may depend on that."""
    return read_model(model.text, model.id) if model in list_models() else model


def latest(subject: Subject, years: Sequence[Year]) -> Year:
    """The last year in which all of the subject's covers were seen."""
    whole = [each for each in years if all(getattr(each, group) is not None for group in subject.variables)]
    if not whole:
        raise InputError(tr("This needs a year with both coral and macroalgal cover, and the survey has none."))
    return whole[-1]


def state_in(subject: Subject, params: Values, year: Year) -> dict[str, float]:
    return subject.state(params, {group: getattr(year, group) for group in subject.variables})


def acting_parameters(model: Model) -> list[str]:
    """Those that change a run without noise."""
    pasts = [each.history for each in model.variables.values() if each.history]
    starts = [each.start for each in model.variables.values()]
    used = set().union(*(node.symbols for node in (*model.rates, *model.delays, *pasts, *starts)))
    return [name for name in model.parameters if name in used]


def usual_lever(model: Model) -> str | None:
    """The parameter to fit and to manage unless the user says otherwise: grazing, or else the first that matters."""
    delays = set().union(*(delay.symbols for delay in model.delays))
    parameters = [_as_written(model).parameters[name] for name in acting_parameters(model)]
    ranked = sorted(parameters, key=lambda each: (each.name in delays, not each.main, "graz" not in each.label.lower()))
    return ranked[0].name if ranked else None
