"""Every tab, in the order shown."""

import importlib
from types import ModuleType

from reefgui.ui import challenges, learn, my_reef, papers
from reefgui.ui.models import bifurcations, explore, fit, noise, resilience, scenarios, stability_map
from reefgui.ui.pages.entry import OPEN_TAB, Place, TabEntry, ViewSettings

_PACKAGES = (
    explore,
    stability_map,
    bifurcations,
    resilience,
    noise,
    scenarios,
    fit,
    my_reef,
    papers,
    learn,
    challenges,
)
TABS: dict[str, TabEntry] = {package.TAB.key: package.TAB for package in _PACKAGES}


def module_of(key: str, name: str) -> ModuleType:
    """A module of a tab's package. It is imported only now, which keeps the start quick."""
    package = next(each for each in _PACKAGES if each.TAB.key == key)
    return importlib.import_module(f"{package.__name__}.{name}")


def tabs_of(place: Place) -> list[TabEntry]:
    return [entry for entry in TABS.values() if entry.place is place]


def open_tab(view: ViewSettings) -> TabEntry:
    for entry in TABS.values():
        if entry.is_named_as_formerly(view):
            return entry
    return TABS[OPEN_TAB.read(view, next(iter(TABS)), TABS)]
