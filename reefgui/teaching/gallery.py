"""The gallery "From the papers": its files, and the printed values held against the engine's."""

import functools
import math
import re
from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace

import numpy as np

from reefgui.base.arrays import Floats
from reefgui.base.paths import RESOURCES
from reefgui.base.prose import reword_tables
from reefgui.base.translation import Language, language, tr
from reefgui.models.table import Table
from reefgui.project.setup import Setup
from reefgui.teaching.gallery_figures import ChartPanel, Panel, read_panel
from reefgui.teaching.measurement import Measurement, read_measurement
from reefgui.teaching.measures import Value
from reefgui.teaching.measures_of_change import read_range
from reefgui.teaching.scene import Scene, read_scene

FORMAT = 1
_CHART_POINTS = 121
_NUMBER = re.compile(r"-?\d+(?:\.(\d+))?")


@dataclass(frozen=True)
class Check:
    """`printed` is what the paper gives, as text so that its digits are kept; it is empty if it gives nothing."""

    label: str
    printed: str
    note: str
    measurement: Measurement
    # How many decimals of our value mean something, if fewer than usual.
    decimals: int | None = None
    # It is about an eigenvalue.
    for_specialists: bool = False

    def agrees(self, value: Value) -> bool | None:
        """Whether `value` rounds to the printed digits, or is the printed name. None if nothing is printed."""
        if not self.printed:
            return None
        if (decimals := self._printed_decimals) is not None and isinstance(value, float):
            return abs(value - float(self.printed)) <= 0.5000001 * 10.0**-decimals
        return value == self.printed

    def shown(self, value: Value) -> str:
        """A number gets four digits, or one more than is printed; a whole number or a name stays as it is."""
        if not isinstance(value, float):
            return value or "none"
        if self.decimals is not None:
            return f"{value:.{self.decimals}f}"
        if value.is_integer():
            return f"{value + 0.0:.0f}"
        for_four_digits = 3 - math.floor(math.log10(abs(value)))
        decimals = max(for_four_digits, 0 if self._printed_decimals is None else self._printed_decimals + 1)
        return f"{value:.{min(decimals, 12)}f}"

    @property
    def _printed_decimals(self) -> int | None:
        number = _NUMBER.fullmatch(self.printed)
        return len(number[1] or "") if number else None


@dataclass(frozen=True)
class Curve:
    """`colour` and `style` may be empty."""

    label: str
    colour: str
    style: str
    measurement: Measurement


@dataclass(frozen=True)
class Chart:
    """Measurements against a parameter or a variable, for a figure that no tab draws."""

    over: tuple[str, float, float]
    title: str
    curves: tuple[Curve, ...]

    @property
    def x(self) -> Floats:
        return np.linspace(*self.over[1:], _CHART_POINTS)


@dataclass(frozen=True, eq=False)
class Entry:
    id: str
    title: str
    text: str
    scene: Scene
    checks: tuple[Check, ...]
    chart: Chart | None
    # Its figures. The first is the one that the paper describes.
    panels: tuple[Panel, ...]


@dataclass(frozen=True, eq=False)
class Paper:
    """`citation` stays as it is printed in every language, and `remark` is ours. Either may be empty."""

    title: str
    citation: str
    remark: str
    entries: tuple[Entry, ...]


@dataclass(frozen=True, eq=False)
class Findings:
    """The values of an entry's first checks."""

    entry: Entry
    values: tuple[Value, ...] = ()

    @property
    def progress(self) -> float:
        return len(self.values) / len(self.entry.checks) if self.entry.checks else 1.0


def papers() -> tuple[Paper, ...]:
    return _papers_in(language())


@functools.cache
def _papers_in(_: Language) -> tuple[Paper, ...]:
    files = sorted((RESOURCES / "gallery").glob("*.toml"))
    return tuple(read_paper(path.read_text(encoding="utf-8"), path.name) for path in files)


def read_paper(text: str, source: str = "") -> Paper:
    file = Table.parse(text, source)
    file.check_format(FORMAT)
    file.allow("format", "title", "citation", "remark", "entries")
    reword_tables(file.data)
    entries: dict[str, Entry] = {}
    for table in file.tables("entries"):
        if table.text("id") in entries:
            raise table.error("id", tr("Two entries have the id {id}.").format(id=repr(table.text("id"))))
        entries[table.text("id")] = _entry(table)
    return Paper(file.text("title"), file.text("citation", ""), file.text("remark", ""), tuple(entries.values()))


def _entry(table: Table) -> Entry:
    table.allow("id", "title", "text", "scene", "checks", "chart", "figures")
    scene = read_scene(table.table("scene"))
    checks = tuple(
        Check(
            each.text("label"),
            each.text("printed", ""),
            each.text("note", ""),
            read_measurement(each, scene.setup, ("label", "printed", "note", "decimals")),
            each.whole("decimals", None),
            each.text("kind") == "root",
        )
        for each in table.tables("checks")
    )
    chart = _chart(table.table("chart"), scene.setup) if "chart" in table else None
    panels = tuple(read_panel(each, scene.setup) for each in table.tables("figures"))
    if not panels:
        panels = (ChartPanel(title=chart.title, setup=scene.setup),) if chart else ()
    if not panels or any(isinstance(each, ChartPanel) for each in panels) != bool(chart):
        raise table.error("figures", tr("An entry needs figures, and a chart only if one of them shows it."))
    return Entry(table.text("id"), table.text("title"), table.text("text"), scene, checks, chart, panels)


def _chart(table: Table, setup: Setup) -> Chart:
    """The terms under its `let` serve all its curves."""
    table.allow("over", "title", "let", "curves")
    curves = []
    for curve in table.tables("curves"):
        if "let" in table:
            curve.data["let"] = table.table("let").data
        measurement = read_measurement(curve, setup, ("label", "colour", "style"))
        curves.append(Curve(curve.text("label"), curve.text("colour", ""), curve.text("style", ""), measurement))
    over = read_range(table, "over", [*setup.model.parameters, *setup.model.variables])
    return Chart(over, table.text("title"), tuple(curves))


def stream_findings(entry: Entry) -> Iterator[Findings | None]:
    findings = Findings(entry)
    for check in entry.checks:
        value = yield from check.measurement.stream()
        yield (findings := replace(findings, values=(*findings.values, value)))


def stream_curves(chart: Chart, setup: Setup) -> Generator[None, None, tuple[Floats, ...]]:
    name, curves = chart.over[0], np.full((len(chart.curves), _CHART_POINTS), np.nan)
    move = setup.with_params if name in setup.params else setup.with_start
    for column, x in enumerate(chart.x.tolist()):
        for row, curve in enumerate(chart.curves):
            value = yield from curve.measurement.stream(move({name: x}))
            curves[row, column] = value if isinstance(value, float) else np.nan
    return tuple(curves)
