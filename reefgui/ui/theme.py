"""Colours by name, in a light and a dark theme. The series' colours follow Okabe and Ito's palette."""

import functools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from PySide6.QtGui import QColor, QFont, QFontInfo, QPalette
from PySide6.QtWidgets import QApplication, QToolTip

from reefgui.models.model import Model
from reefgui.models.parts import StateName

# name: (light, dark)
_COLOURS = {
    "window": ("#f3f4f5", "#23272b"),
    "paper": ("#ffffff", "#191c1f"),
    "button": ("#fbfbfc", "#262b30"),
    "raised": ("#fbfbfc", "#414951"),
    "ink": ("#1c2226", "#e8ebed"),
    "muted": ("#5a656d", "#a3adb5"),
    "faint": ("#b4bcc2", "#59626a"),
    "shade": ("#eceef0", "#2a2f34"),
    "accent": ("#0b6aa8", "#5cb3ee"),
    "warning": ("#8a4b00", "#f0b866"),
    "coral": ("#d55e00", "#ff8a3d"),
    "macroalgae": ("#00875f", "#2fc79b"),
    "turf": ("#a98a00", "#e3cf4a"),
    "grazed": ("#b85c94", "#dd93bd"),
    "fish": ("#0072b2", "#56b4e9"),
    "predator": ("#7a4bb0", "#b99aea"),
    "sand": ("#8a6b3f", "#c9a877"),
    "sky": ("#3fa7dc", "#b4e2fa"),
    # From low to high. Ink shows on every step.
    "ramp 1": ("#8465b4", "#34205c"),
    "ramp 2": ("#5592c4", "#274a7d"),
    "ramp 3": ("#45b3a3", "#176d6a"),
    "ramp 4": ("#9ad36a", "#3f7f2c"),
    "ramp 5": ("#f0e060", "#8f8412"),
}
SERIES_COLOURS = ("fish", "coral", "macroalgae", "predator", "turf", "grazed")
# For lines that are no variables, where the colours of coral, macroalgae and turf would mislead.
COMPARISON_COLOURS = ("fish", "grazed", "predator", "sand", "sky", "muted")
LINE_STYLES = ("solid", "dash", "dot", "dashdot")
_OWN_STYLES = {"coral": "solid", "macroalgae": "dash", "turf": "dot", "grazed": "dashdot"}


@dataclass(frozen=True)
class Theme:
    """`scale` enlarges lines and markers, and `type_scale` the application's font."""

    dark: bool = False
    scale: float = 1.0
    type_scale: float = 1.0

    def colour(self, name: str, opacity: float = 1.0) -> QColor:
        """A name of the palette, or "#rrggbb"."""
        colour = QColor(_COLOURS[name][self.dark] if name in _COLOURS else name)
        colour.setAlphaF(opacity)
        return colour


_current = Theme()


def current() -> Theme:
    return _current


@functools.cache
def usual_font() -> QFont:
    """The application's font before any enlargement, in points."""
    font = QApplication.font()
    font.setPointSizeF(QFontInfo(font).pointSizeF() if font.pointSizeF() <= 0 else font.pointSizeF())
    return font


def apply(theme: Theme) -> None:
    """Widgets follow the palette; plots read `current()` when they paint."""
    global _current
    previous, _current = _current, theme
    if theme.type_scale != previous.type_scale:
        font = QFont(usual_font())
        font.setPointSizeF(theme.type_scale * font.pointSizeF())
        QApplication.setFont(font)
        QToolTip.setFont(font)
    role = QPalette.ColorRole
    palette = QPalette(theme.colour("button"), theme.colour("window"))
    roles = {
        "paper": (role.Base, role.ToolTipBase, role.HighlightedText),
        "ink": (role.WindowText, role.Text, role.ButtonText, role.ToolTipText),
        "shade": (role.AlternateBase,),
        "muted": (role.PlaceholderText,),
        "warning": (role.BrightText,),
        "accent": (role.Highlight, role.Link, role.Accent),
    }
    for name, members in roles.items():
        for member in members:
            palette.setColor(member, theme.colour(name))
    for member in roles["ink"]:
        palette.setColor(QPalette.ColorGroup.Disabled, member, theme.colour("muted", 0.6))
    QApplication.setPalette(palette)
    # Fusion draws tick boxes and a table's lines in a shade of Window, and buttons and handles in Button: too dark.
    lightened = {
        **dict.fromkeys(("QCheckBox", "QRadioButton", "QListWidget"), (role.Window, "muted")),
        **dict.fromkeys(("EntryTable", "CoverGrid"), (role.Window, "faint")),
        "QPushButton": (role.Button, "raised"),
        "QSlider": (role.Button, "muted"),
    }
    for kind, (member, name) in lightened.items():
        own = QPalette(palette)
        if theme.dark:
            own.setColor(member, theme.colour(name))
        QApplication.setPalette(own, kind)  # type: ignore[arg-type]


def not_taken(looks: Sequence[str], taken: Iterable[str]) -> list[str]:
    """The colours or styles that are left, or all of them again if none is."""
    used = set(taken)
    return [look for look in looks if look not in used] or list(looks)


def comparison_look(index: int) -> tuple[str, str]:
    """The colour and the style of one among several lines that are compared."""
    return COMPARISON_COLOURS[index % len(COMPARISON_COLOURS)], LINE_STYLES[index % len(LINE_STYLES)]


def series_colour(model: Model, name: str) -> str:
    """The colour that the model file gives a variable or output, or else one that no other has."""
    if model.series[name].colour:
        return model.series[name].colour
    spare = not_taken(SERIES_COLOURS, (each.colour for each in model.series.values()))
    return spare[[other for other, each in model.series.items() if not each.colour].index(name) % len(spare)]


def series_style(model: Model, name: str) -> str:
    """A line style to go with the colour, which is never the only cue."""
    if model.series[name].colour in _OWN_STYLES:
        return _OWN_STYLES[model.series[name].colour]
    spare = not_taken(LINE_STYLES, (_OWN_STYLES.get(each.colour, "") for each in model.series.values()))
    others = [other for other, each in model.series.items() if each.colour not in _OWN_STYLES]
    return spare[others.index(name) % len(spare)]


def state_colour(state: StateName) -> str:
    return state.colour or "ink"
