"""What the document says about the user's reef: the survey and site in view, its fit, and what is being tried."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

from reefgui.base.errors import InputError
from reefgui.base.translation import tr
from reefgui.fitting.result import Fit
from reefgui.fitting.subject import Subject, acting_parameters, subject_of, usual_lever
from reefgui.forecast.heat import Sensitivity
from reefgui.forecast.pressures import MOST_MULTIPLE, SiteScenario, control_events, site_scenario
from reefgui.forecast.projection import SiteEvent
from reefgui.forecast.simulated import EXAMPLE
from reefgui.project.document import Content, Document
from reefgui.project.fits import stored_fit
from reefgui.project.reef_records import Records
from reefgui.surveys.importer import survey
from reefgui.surveys.survey import Survey, Year
from reefgui.surveys.vocabulary import GROUPS
from reefgui.ui.my_reef import Settings
from reefgui.ui.my_reef.handover import written_for
from reefgui.ui.pages.entry import ModelSetting

SECTION = "my_reef"
# Degree heating weeks.
MOST_HEAT = 24
# The section last read, with its records. Every slider move asks for them again.
_last: list[tuple[object, Records]] = [(None, Records())]


def records_of(content: Content) -> Records:
    section, (known, records) = content.sections.get(SECTION), _last[0]
    if section is not known:
        records = Records.from_json(section)
        _last[0] = section, records
    return records


def stored(records: Records) -> dict[str, Any]:
    """The section for these records. They keep their identity, so nothing that rests on them is computed again."""
    _last[0] = (section := records.to_json()), records
    return section


@cache
def _example(name: str) -> Survey:
    return replace(survey(EXAMPLE), name=name)


def site_title(site: str, survey: Survey) -> str:
    """A survey without a column of sites goes by its own name."""
    return site or (survey.name if len(survey.by_site) == 1 else tr("Unnamed site"))


@dataclass(frozen=True, eq=False)
class Reef:
    """It holds frozen data only, so a job may read it."""

    content: Content
    view: Mapping[str, Any]
    records: Records
    survey: Survey
    is_example: bool = False

    @classmethod
    def of(cls, content: Content, view: Mapping[str, Any]) -> "Reef | None":
        """None without a survey. Raises InputError if the saved ones cannot be read."""
        records = records_of(content)
        if Settings.example.read(view, False):
            return cls(content, view, records, _example(tr("Simulated example")), is_example=True)
        surveys = [each.survey for each in records.entries]
        named = [each for each in surveys if each.name == Settings.survey.read(view, "")]
        return cls(content, view, records, (named or surveys)[-1]) if surveys else None

    @cached_property
    def site(self) -> str:
        return Settings.site.read(self.view, next(iter(self.survey.by_site)), self.survey.by_site)

    @property
    def title(self) -> str:
        return site_title(self.site, self.survey)

    @property
    def years(self) -> tuple[Year, ...]:
        return self.survey.by_site[self.site]

    def _for_this_model(self, setting: ModelSetting) -> list[Any]:
        return setting.read(self.view, self.content.setup.model) or []

    @property
    def variables(self) -> dict[str, str]:
        """Those that the user has named as coral and macroalgae."""
        names = self.content.setup.model.variable_names
        pairs = zip(GROUPS, self._for_this_model(Settings.variables), strict=False)
        return {group: name for group, name in pairs if name in names}

    @cached_property
    def subject(self) -> Subject | None:
        try:
            return subject_of(self.content.setup.model, self.variables)
        except InputError:
            return None

    @cached_property
    def fit(self) -> Fit | None:
        if self.subject is None:
            return None
        try:
            return stored_fit(self.content.sections, self.subject, self.years)
        except InputError:
            return None

    @property
    def free(self) -> list[str]:
        model = self.content.setup.model
        if Settings.free.read(self.view, model) == []:
            return []
        chosen = self._for_this_model(Settings.free) or list(self.fit.parameters if self.fit else [usual_lever(model)])
        return [name for name in acting_parameters(model) if name in chosen]

    @property
    def grazing(self) -> float:
        return Settings.grazing.read(self.view, 1.0, lambda value: 0 <= value <= MOST_MULTIPLE)

    @property
    def has_depth(self) -> bool:
        return Settings.depth.read(self.view, 0) in (2, 7)

    @property
    def sensitivity(self) -> str:
        """Empty where the loss is given as a share."""
        return Settings.sensitivity.read(self.view, Sensitivity.TYPICAL if self.has_depth else "", list(Sensitivity))

    @property
    def heat(self) -> float:
        return Settings.heat.read(self.view, 0.0, lambda value: 0 <= value <= MOST_HEAT)

    @property
    def loss(self) -> float:
        return Settings.loss.read(self.view, 0.0, lambda value: 0 <= value <= 1)

    @cached_property
    def scenarios(self) -> dict[str, SiteScenario]:
        """The project's scenarios as they act on a site, by name."""
        model = self.content.setup.model
        return {
            each.name: site_scenario(model, written_for(self.content, each), each.events)
            for each in self.content.scenarios
            if each.events
        }

    @property
    def scenario(self) -> str:
        """The name of the one that acts in place of the two controls, or nothing."""
        return Settings.scenario.read(self.view, "", self.scenarios)

    @property
    def events(self) -> tuple[SiteEvent, ...]:
        """What the user is trying out."""
        if self.scenario:
            return self.scenarios[self.scenario].events
        if self.sensitivity:
            return control_events(self.grazing, heat=self.heat, sensitivity=self.sensitivity)
        return control_events(self.grazing, self.loss)


def reef_in(document: Document) -> Reef | None:
    """Also None if the saved surveys cannot be read. The tab says why, and hides its pages."""
    try:
        return Reef.of(document.content, document.view)
    except InputError:
        return None
