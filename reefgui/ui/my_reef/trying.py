"""What the Options page keeps in the view: which sites it is about, and the option that is being tried out."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from PySide6.QtWidgets import QWidget

from reefgui.base.translation import tr
from reefgui.forecast import sentences
from reefgui.forecast.assessment import YEARS
from reefgui.forecast.heat import MOST_HEAT, Sensitivity
from reefgui.forecast.options import Option
from reefgui.forecast.pressures import MOST_MULTIPLE
from reefgui.monitoring.status import Status
from reefgui.project.document import Document
from reefgui.ui.my_reef import Settings
from reefgui.ui.pages.entry import ViewSettings
from reefgui.ui.widgets.messages import tell

# Values of `Settings.options_for`. A group's is followed by its name.
ALL_SITES, ONE_SITE, GROUP = "all", "site", "group:"
# Up to release 0.3.1, heat acted only with one of these, in metres, and then in place of the loss.
_OLD_DEPTHS = (2, 7)


@dataclass(frozen=True)
class Scope:
    """`key` is its value of `Settings.options_for`."""

    key: str
    title: str
    sites: tuple[str, ...]


def group_scopes(status: Status) -> list[Scope]:
    """All the current sites, and then each group that has any."""
    whole, *groups = status.groups
    scopes = [Scope(ALL_SITES, tr("All sites"), whole.members)]
    return scopes + [Scope(GROUP + group.name, group.name, group.members) for group in groups if group.members]


def scope_in(view: ViewSettings, status: Status, site: str) -> Scope:
    """Until the user chooses, it is the site last looked at, or else all of them."""
    usual = ONE_SITE if Settings.site.read(view, "") else ALL_SITES
    key = Settings.options_for.read(view, usual)
    if key == ONE_SITE or len(status.sites) == 1:
        return Scope(ONE_SITE, status.site(site).title, (site,))
    scopes = group_scopes(status)
    return next((scope for scope in scopes if scope.key == key), scopes[0])


def draft_in(view: ViewSettings) -> Option:
    """The option on the sliders that has not been kept. It may do nothing."""
    has_depth = Settings.depth.read(view, 0) in _OLD_DEPTHS
    sensitivity = Settings.sensitivity.read(view, "", list(Sensitivity))
    heat = Settings.heat.read(view, 0.0, lambda value: 0 <= value <= MOST_HEAT)
    return Option(
        grazing=Settings.grazing.read(view, 1.0, lambda value: 0 <= value <= MOST_MULTIPLE),
        clearing=Settings.clearing.read(view, 0.0, _is_share),
        planting=Settings.planting.read(view, 0.0, _is_share),
        loss=0.0 if has_depth else Settings.loss.read(view, 0.0, _is_share),
        heat=heat if sensitivity or has_depth else 0.0,
        sensitivity=Sensitivity(sensitivity or Sensitivity.TYPICAL),
        every=Settings.every.read(view, 0, range(YEARS + 1)),
    )


def _is_share(value: float) -> bool:
    return 0 <= value <= 1


def draft_settings(draft: Option) -> Mapping[str, Any]:
    return {
        Settings.grazing.key: draft.grazing,
        Settings.clearing.key: draft.clearing,
        Settings.planting.key: draft.planting,
        Settings.loss.key: draft.loss,
        Settings.heat.key: draft.heat,
        Settings.sensitivity.key: draft.sensitivity.value,
        Settings.every.key: draft.every,
        Settings.depth.key: None,
    }


def revise_old_heat(parent: QWidget, document: Document) -> None:
    """A heat wave that was set with a depth keeps its degree heating weeks. The user is told, once."""
    if Settings.depth.read(document.view, 0) in _OLD_DEPTHS:
        draft = draft_in(document.view)
        document.set_view(draft_settings(draft))
        if draft.heat:
            tell(parent, tr("The loss of coral to heat has been revised."), sentences.heat_revised())
