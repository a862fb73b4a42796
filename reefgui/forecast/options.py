"""An option: what a manager might do to a reef, or what might befall it, as the events that it stands for."""

from dataclasses import dataclass

from reefgui.base.checks import finite, whole
from reefgui.base.errors import InputError
from reefgui.base.translation import tr
from reefgui.forecast.assessment import YEARS
from reefgui.forecast.dynamics import GRAZING, VARIABLES
from reefgui.forecast.heat import HeatWave, Sensitivity
from reefgui.forecast.pressures import control_events
from reefgui.forecast.projection import SiteEvent
from reefgui.solvers.timeline import Change, Event, Shock

MAX_NAME = 80
_CORAL, _MACROALGAE = VARIABLES
# All but grazing act a year after the last survey, when the outlook takes its first step.
_FIRST_YEAR = 1.0


@dataclass(frozen=True)
class Option:
    """`grazing` multiplies a site's own, for good. The rest acts in the first year, and again after `every` years.

    `clearing` is the share of the macroalgae removed, `planting` the share of the seabed planted with coral, `loss` the
    share of the coral that a storm takes, and `heat` a heat wave in degree heating weeks. An `every` of 0 means once.
    An option without a `name` is called after what it does, in the user's language.
    """

    name: str = ""
    grazing: float = 1.0
    clearing: float = 0.0
    planting: float = 0.0
    loss: float = 0.0
    heat: float = 0.0
    sensitivity: Sensitivity = Sensitivity.TYPICAL
    every: int = 0

    def __post_init__(self) -> None:
        if len(self.name) > MAX_NAME:
            raise InputError(tr("The name of an option may have {limit} characters at most.").format(limit=MAX_NAME))
        control_events(self.grazing, self.loss, self.heat, self.sensitivity)
        whole(tr("The number of years"), self.every, 0, YEARS)
        for share in (self.clearing, self.planting):
            if not 0 <= finite(tr("Each value"), share) <= 1:
                raise InputError(tr("A share must be from 0 to 1, not {value:g}.").format(value=share))

    @property
    def events(self) -> tuple[SiteEvent, ...]:
        """For the outlook, in years after the last survey. Coral is planted after that year's losses."""
        every = float(self.every) or None
        events: list[SiteEvent] = []
        if self.grazing != 1:
            events.append(Change(0.0, GRAZING, self.grazing, relative=True))
        if self.loss:
            events.append(Shock(_FIRST_YEAR, _CORAL, 1 - self.loss, every=every))
        if self.heat:
            events.append(HeatWave(_FIRST_YEAR, self.heat, self.sensitivity, every))
        if self.clearing:
            events.append(Shock(_FIRST_YEAR, _MACROALGAE, 1 - self.clearing, every=every))
        if self.planting:
            events.append(Shock(_FIRST_YEAR, _CORAL, add=self.planting, every=every))
        return tuple(events)

    @property
    def scenario_events(self) -> tuple[Event, ...]:
        """The same, for a run of the built-in coral model. That is a single path, so heat takes its median toll."""
        return tuple(_for_one_path(event) for event in self.events)


def _for_one_path(event: SiteEvent) -> Event:
    if isinstance(event, HeatWave):
        return Shock(event.time, _CORAL, round(1 - event.loss(), 4), every=event.every)
    return event


# What a project starts with.
SUGGESTED = (
    Option(grazing=1.5),
    Option(clearing=0.5, every=1),
    Option(planting=0.01),
    Option(heat=8.0, every=3),
)
