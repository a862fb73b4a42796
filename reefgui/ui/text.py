"""Words and numbers as the interface shows them."""

import html

from PySide6.QtCore import QCoreApplication

from reefgui.models.model import Model
from reefgui.models.parts import Quantity, Series


def tr(text: str) -> str:
    """pyside6-lupdate files the text of a bare `tr("…")` under the empty context, inside a class or not."""
    return QCoreApplication.translate("", text)


def tooltip(text: str) -> str:
    """Qt guesses whether a tooltip is HTML, so any text from a file goes through here."""
    return f"<qt>{html.escape(text)}</qt>" if text else ""


def capitalised(text: str) -> str:
    """A first word that could be a variable's name, such as v or x1, keeps its case."""
    first = text.partition(" ")[0]
    return text if len(first) == 1 or not first.replace("-", "").isalpha() else text[:1].upper() + text[1:]


def rounded(value: float, digits: int = 3) -> str:
    """To so many significant digits, with an exponent only for the very large and the very small."""
    value = float(f"{value:.{digits}g}") + 0.0
    return (f"{value:,.0f}" if 1000 <= abs(value) < 1e9 else f"{value:.{max(digits, 4)}g}").replace("-", "−")


def amount(series: Series, value: float) -> str:
    """A cover as a percentage, anything else as a number."""
    if value != value:
        return "–"
    return f"{rounded(round(100 * value, 2))} %" if series.cover else rounded(value)


def duration(model: Model, time: float, digits: int = 2) -> str:
    return f"{rounded(time, digits)} {model.time_unit or tr('time units')}"


def named(quantity: Quantity) -> str:
    """Such as "Grazing delay, τ"."""
    return quantity.label if quantity.symbol == quantity.label else f"{quantity.label}, {quantity.symbol}"


def axis_title(quantity: Quantity) -> str:
    return f"{named(quantity)} ({quantity.unit})" if quantity.unit else named(quantity)


def time_title(model: Model) -> str:
    return f"{tr('Time')} ({model.time_unit})" if model.time_unit else tr("Time")
