"""What a gallery entry's figures show, as its file describes them. They are computed afresh when drawn."""

import textwrap
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace

from reefgui.base.errors import unknown_name
from reefgui.base.translation import tr
from reefgui.models.table import Table
from reefgui.project.setup import Setup
from reefgui.teaching.measures import state_names
from reefgui.teaching.measures_of_change import read_range
from reefgui.teaching.scene import KEYS_WITHIN_A_MODEL, read_setup

Range = tuple[str, float, float]
_STYLES = ("solid", "dash", "dot", "dashdot")


@dataclass(frozen=True)
class Case:
    """The entry's setup with changes, drawn as one line. Without a `label` it is one of many alike."""

    label: str
    style: str
    setup: Setup


@dataclass(frozen=True)
class Words:
    """A label of the paper's, and the place near which it stands."""

    text: str
    x: float
    y: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Panel:
    title: str
    setup: Setup
    words: tuple[Words, ...] = ()


@dataclass(frozen=True, eq=False, kw_only=True)
class ChartPanel(Panel):
    """The entry's chart."""


@dataclass(frozen=True, eq=False, kw_only=True)
class TabPanel(Panel):
    """A plot of the scene's tab, counted from 1."""

    plot: int = 1


@dataclass(frozen=True, eq=False, kw_only=True)
class FlowsPanel(Panel):
    """The model's variables, and the flows between them."""


@dataclass(frozen=True, eq=False, kw_only=True)
class PlanePanel(Panel):
    """A phase plane. `shaded` names an outcome.

    The unstable cycles of the diagram over `cycles_along` are drawn at the values `cycles_at`.
    It marks every equilibrium if `all_states`, and otherwise those that the cases reach.
    """

    x: Range
    y: Range
    cases: tuple[Case, ...]
    all_states: bool
    nullclines: bool
    flow: bool
    manifolds: bool
    shaded: str
    cycles_along: Range | None
    cycles_at: tuple[float, ...]


@dataclass(frozen=True, eq=False, kw_only=True)
class CoursePanel(Panel):
    """Series against time."""

    series: tuple[str, ...]
    cases: tuple[Case, ...]


@dataclass(frozen=True, eq=False, kw_only=True)
class DiagramPanel(Panel):
    """A bifurcation diagram. With `cases`, one line for each: the branches of the equilibrium named `state`."""

    vary: Range
    series: str
    cases: tuple[Case, ...]
    state: str
    # Of the upright axis, if not all of the diagram is to show.
    top: float | None


@dataclass(frozen=True, eq=False, kw_only=True)
class HopfPanel(Panel):
    """The first Hopf curve of `state` over two parameters. `arms` name its parts below and above a turning point."""

    x: Range
    y: Range
    state: str
    arms: tuple[str, ...]
    landmarks: tuple[str, ...]


def read_panel(table: Table, setup: Setup) -> Panel:
    read, keys = _KINDS[table.choice("kind", tr("Unknown choice {name}."), _KINDS)]
    table.allow("kind", "title", "words", *keys)
    words = tuple(map(_words, table.tables("words")))
    return replace(read(table, table.text("title"), setup), words=words)


def _words(table: Table) -> Words:
    """In a narrow place, `width` is the most letters on a line."""
    text = table.allow("text", "x", "y", "width").text("text")
    if "width" in table:
        text = textwrap.fill(text, table.whole("width"), break_long_words=False)
    return Words(text, table.number("x"), table.number("y"))


def _cases(table: Table, setup: Setup) -> tuple[Case, ...]:
    return tuple(
        Case(
            each.allow("label", "style", *KEYS_WITHIN_A_MODEL).text("label", ""),
            each.choice("style", tr("Unknown choice {name}."), _STYLES, "solid"),
            read_setup(each, setup),
        )
        for each in table.tables("cases")
    )


def _names(table: Table, key: str, known: Collection[str]) -> tuple[str, ...]:
    names = table.texts(key)
    for name in names:
        if name not in known:
            raise table.error(key, unknown_name(tr("Unknown choice {name}."), name, known))
    return names


def _plane(table: Table, title: str, setup: Setup) -> Panel:
    model = setup.model
    return PlanePanel(
        title=title,
        setup=setup,
        x=read_range(table, "x", model.variables),
        y=read_range(table, "y", model.variables),
        cases=_cases(table, setup),
        all_states=table.flag("all_states"),
        nullclines=table.flag("nullclines"),
        flow=table.flag("flow"),
        manifolds=table.flag("manifolds"),
        shaded=table.choice("shaded", tr("Unknown outcome {name}."), model.outcomes, ""),
        cycles_along=read_range(table, "cycles_along", model.parameters) if "cycles_along" in table else None,
        cycles_at=tuple(each.allow("at").number("at") for each in table.tables("cycles")),
    )


def _course(table: Table, title: str, setup: Setup) -> Panel:
    series = _names(table, "series", setup.model.series) or tuple(setup.model.variables)
    cases = _cases(table, setup) or (Case("", "solid", setup),)
    return CoursePanel(title=title, setup=setup, series=series, cases=cases)


def _diagram(table: Table, title: str, setup: Setup) -> Panel:
    model = setup.model
    return DiagramPanel(
        title=title,
        setup=setup,
        vary=read_range(table, "vary", model.parameters),
        series=table.choice("series", tr("Unknown output {name}."), model.series),
        cases=_cases(table, setup),
        state=table.choice("state", tr("Unknown state {name}."), state_names(model), ""),
        top=table.positive("top"),
    )


def _hopf(table: Table, title: str, setup: Setup) -> Panel:
    model = setup.model
    return HopfPanel(
        title=title,
        setup=setup,
        x=read_range(table, "x", model.parameters),
        y=read_range(table, "y", model.parameters),
        state=table.choice("state", tr("Unknown state {name}."), state_names(model)),
        arms=table.texts("arms"),
        landmarks=_names(table, "landmarks", [each.name for each in model.landmarks]),
    )


# How each kind is read, and its own keys.
_KINDS: dict[str, tuple[Callable[[Table, str, Setup], Panel], tuple[str, ...]]] = {
    "chart": (lambda table, title, setup: ChartPanel(title=title, setup=setup), ()),
    "tab": (lambda table, title, setup: TabPanel(title=title, setup=setup, plot=table.whole("plot", 1)), ("plot",)),
    "flows": (lambda table, title, setup: FlowsPanel(title=title, setup=setup), ()),
    "plane": (
        _plane,
        ("x", "y", "cases", "all_states", "nullclines", "flow", "manifolds", "shaded", "cycles_along", "cycles"),
    ),
    "course": (_course, ("series", "cases")),
    "diagram": (_diagram, ("vary", "series", "cases", "state", "top")),
    "hopf": (_hopf, ("x", "y", "state", "arms", "landmarks")),
}
