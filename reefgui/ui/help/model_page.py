"""The help page of a model, made from its file alone, so that a user's model has one too."""

from collections.abc import Iterator, Sequence

from PySide6.QtCore import QSizeF

from reefgui.base.translation import number, tr, tr_context
from reefgui.models.expression import Node, walk
from reefgui.models.flows import Flow, flows
from reefgui.models.model import Model
from reefgui.models.time_units import time_unit
from reefgui.reports.amounts import capitalised
from reefgui.ui.help.flow_diagram import MOST_ARROWS, MOST_BOXES, FlowDiagram
from reefgui.ui.help.page import Pictures
from reefgui.ui.rich_text import Html, bullets, joined, paragraphs, table, tag
from reefgui.ui.widgets.equations import EquationSheet
from reefgui.ui.widgets.typeset import Typesetter, beside

_MOST_TYPESET = 60


def model_page(model: Model, pictures: Pictures | None) -> Html:
    parts = [tag("h1", model.name), paragraphs(model.summary), tag("p", _kind(model)), tag("h2", tr("Assumptions"))]
    if model.assumptions:
        parts.append(bullets(model.assumptions))
    else:
        parts.append(tag("p", tr("The model file lists none. Its author can add them under the key “assumptions”.")))
    parts += _flows(model, pictures)
    if pictures:
        sheet = EquationSheet(model, pictures.font, pictures.width)
        written = "; ".join(f"d{name}/dt = {text}" for name, text in model.written["equations"].items())
        picture = pictures.add(QSizeF(pictures.width, sheet.height + 2), sheet.draw, written)
        parts += [tag("h2", tr("Equations")), tag("p", picture)]
    parts += _quantities(model)
    parts += [tag("h2", tr("Source")), paragraphs(model.citation or tr("The model file names no source."))]
    return joined(parts)


def _kind(model: Model) -> str:
    notes = [
        (model.time_unit, tr("Time is in {unit}.").format(unit=time_unit(model))),
        (model.delays, tr("Some rates depend on the past.")),
        (model.written["noise"], tr("It has noise, so no two runs need be alike.")),
        (
            model.depends_on_time,
            tr("Its rates change with time, so it has no steady states unless that forcing is set to zero."),
        ),
    ]
    return " ".join(note for applies, note in notes if applies)


def _flows(model: Model, pictures: Pictures | None) -> Iterator[Html]:
    found = flows(model)
    yield tag("h2", tr("Flow diagram"))
    if not found:
        yield tag("p", tr("Every rate is zero, so nothing flows."))
        return
    if len(model.variables) > MOST_BOXES or len(found) > MOST_ARROWS:
        yield tag("p", tr("This model has too many flows to draw legibly. The table lists them."))
    elif pictures:
        diagram = FlowDiagram(model, found, pictures.font)
        yield tag("p", pictures.add(diagram.size, diagram.draw, tr("Flow diagram; the table below lists its arrows")))
    rows = [
        [
            str(arrow),
            _end(model, flow.source),
            _end(model, flow.target),
            _process(model, flow),
            _rate(model, flow, pictures),
        ]
        for arrow, flow in enumerate(found[: 5 * MOST_ARROWS], 1)
    ]
    yield table([tr("Arrow"), tr_context("origin of an arrow", "From"), tr("To"), tr("Set by"), tr("Rate")], rows)
    note = tr(
        "Each arrow is a term of the equations, and runs backwards whenever that term is negative. "
        "A dash stands for the world outside the model. Where a rate reads a → b, a leaves and b arrives."
    )
    yield tag("p", note, " ", tr("The noise is not drawn.") if model.written["noise"] else "")


def _end(model: Model, name: str | None) -> str:
    return model.series[name].label if name else "–"


def _process(model: Model, flow: Flow) -> str:
    if flow.parameter:
        return model.parameters[flow.parameter].label
    return tr("Transfer") if flow.source and flow.target else tr("Gain") if flow.target else tr("Loss")


def _rate(model: Model, flow: Flow, pictures: Pictures | None) -> str:
    if pictures is None or len(walk([flow.taken, flow.given])) > _MOST_TYPESET:
        return tr("See the equations")
    setter = Typesetter(
        pictures.font, {name: each.symbol for name, each in {**model.parameters, **model.variables}.items()}
    )
    boxes = [setter.expression(flow.taken)]
    if _leaves(flow.taken) != _leaves(flow.given):
        boxes += [setter.text("  →  "), setter.expression(flow.given)]
    box = beside(boxes)
    size = QSizeF(box.width + 2, box.above + box.below + 2)
    return pictures.add(size, lambda painter: box.draw(painter, 1, box.above + 1), "")


def _leaves(term: Node) -> set[Node]:
    return {each for each in walk([term]) if not each.args}


def _quantities(model: Model) -> Iterator[Html]:
    series = [[each.symbol, each.label, each.unit, each.description] for each in model.series.values()]
    parameters = [
        [each.symbol, each.label, number(each.value), each.unit, each.description] for each in model.parameters.values()
    ]
    states = [
        [capitalised(each.label), each.symbol or each.name, _present(model, each.present)] for each in model.states
    ]
    landmarks = [[each.name, each.description] for each in model.landmarks]
    symbol = tr("Symbol")
    name = tr("Name")
    unit = tr("Unit")
    meaning = tr("Meaning")
    yield from _section(tr("What it follows"), [symbol, name, unit, meaning], series)
    yield from _section(tr("Parameters"), [symbol, name, tr("Default"), unit, meaning], parameters)
    yield from _section(tr("Steady states"), [name, symbol, tr("Present")], states)
    yield from _section(tr("Thresholds"), [symbol, meaning], landmarks)


def _present(model: Model, names: frozenset[str]) -> str:
    return ", ".join(each.label for each in model.variables.values() if each.name in names) or "–"


def _section(title: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> Iterator[Html]:
    """Without the columns that the model file leaves empty."""
    used = [index for index in range(len(header)) if any(row[index] for row in rows)]
    if rows:
        yield tag("h2", title)
        yield table([header[index] for index in used], [[row[index] for index in used] for row in rows])
