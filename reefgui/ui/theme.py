"""The tokens of the window's look: colours by name in a light and a dark theme, spacing and type sizes.

The series' colours follow Okabe and Ito's palette.
"""

import atexit
import contextlib
import functools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from string import Template

import fontpkg_inter
from PySide6.QtCore import QSize, QTemporaryDir
from PySide6.QtGui import QColor, QFont, QFontDatabase, QFontInfo, QPalette
from PySide6.QtWidgets import QAbstractButton, QApplication, QPushButton, QToolTip

from reefgui.base.paths import RESOURCES
from reefgui.models.model import Model
from reefgui.models.parts import StateName
from reefgui.ui.icons import icon, icon_svg

# In pixels: between cards, and round a page.
GAP, MARGIN = 12, 18
_TYPE_PIXELS = {"small": 11.5, "body": 13, "title": 14, "name": 16, "headline": 18, "figure": 28}
_ICON_PIXELS = 16

# name: (light, dark)
_COLOURS = {
    "window": ("#f3f5f6", "#14191d"),
    "paper": ("#ffffff", "#1d2429"),
    "button": ("#ffffff", "#273037"),
    "border": ("#e0e5e8", "#303a42"),
    "outline": ("#c5ced4", "#47535c"),
    "ink": ("#14212a", "#e8ecef"),
    "muted": ("#56646e", "#a3afb8"),
    "faint": ("#b0bac1", "#59656e"),
    "shade": ("#eef1f3", "#2a333a"),
    "accent": ("#0b6e8f", "#5cbfe0"),
    "tint": ("#e3f1f6", "#1f3a46"),
    "rail": ("#0f2a35", "#0a1a21"),
    "rail_raised": ("#1d4a5c", "#1d4a5c"),
    "on_rail": ("#c3d3da", "#c3d3da"),
    "warning": ("#8a4b00", "#f0b866"),
    "coral": ("#cf5016", "#ff8a3d"),
    "macroalgae": ("#12805c", "#2fc79b"),
    "turf": ("#8f7714", "#e3cf4a"),
    # Of every second surface, where a model has several.
    "coral 2": ("#a3264a", "#ff9fb4"),
    "macroalgae 2": ("#5f8a12", "#a9dc5a"),
    "turf 2": ("#7a5a35", "#cdb08a"),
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
        return QColor(_colour(name, self.dark, opacity))


@functools.lru_cache(maxsize=512)
def _colour(name: str, dark: bool, opacity: float) -> QColor:
    colour = QColor(_COLOURS[name][dark] if name in _COLOURS else name)
    colour.setAlphaF(opacity)
    return colour


_current = Theme()


def current() -> Theme:
    return _current


@functools.cache
def usual_font() -> QFont:
    """The application's font before any enlargement, in points."""
    for path in sorted((fontpkg_inter.ROOT / "files").glob("*.ttf")):
        # Given a path, Qt on Linux finds only the regular weight of a variable font.
        QFontDatabase.addApplicationFontFromData(path.read_bytes())
    font = QFont(fontpkg_inter.FAMILY)
    font.setPixelSize(round(_TYPE_PIXELS["body"]))
    font.setPointSizeF(QFontInfo(font).pointSizeF())
    # These would turn a user's "->" into an arrow, and spoil the text that is copied from a PDF.
    font.setFeature(QFont.Tag("calt"), 0)
    # Full hinting spaces this typeface's letters unevenly.
    font.setHintingPreference(QFont.HintingPreference.PreferVerticalHinting)
    return font


def small_font(font: QFont) -> QFont:
    """For words painted beside those in `font`: units, ticks and remarks."""
    smaller = QFont(font)
    smaller.setPixelSize(round(QFontInfo(font).pixelSize() * _TYPE_PIXELS["small"] / _TYPE_PIXELS["body"]))
    return smaller


def apply(theme: Theme) -> None:
    """Widgets follow the palette and the style sheet; plots read `current()` when they paint."""
    global _current
    _current = theme
    app = QApplication.instance()
    sheet = _style_sheet(theme)
    if not isinstance(app, QApplication) or sheet == app.styleSheet():
        return
    font = QFont(usual_font())
    font.setPointSizeF(theme.type_scale * font.pointSizeF())
    app.setFont(font)
    QToolTip.setFont(font)
    app.setPalette(_palette(theme))
    app.setStyleSheet(sheet)
    for widget in app.allWidgets():
        if isinstance(widget, QAbstractButton) and widget.property("lucide"):
            set_icon(widget, *widget.property("lucide"))


def set_icon(button: QAbstractButton, name: str, colour: str = "ink", scale: float = 1.0) -> None:
    """The icon then follows the theme."""
    button.setProperty("lucide", [name, colour, scale])
    # Qt sets a push button's words hard against its icon.
    aspect = 1.25 if isinstance(button, QPushButton) else 1.0
    button.setIcon(icon(name, _current.colour(colour).name(), aspect))
    side = round(_ICON_PIXELS * scale * _current.type_scale)
    button.setIconSize(QSize(round(aspect * side), side))


def _palette(theme: Theme) -> QPalette:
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
    return palette


def _style_sheet(theme: Theme) -> str:
    tokens = {name: theme.colour(name).name() for name in _COLOURS}
    for name, pixels in _TYPE_PIXELS.items():
        tokens[f"{name}_type"] = f"{round(pixels * theme.type_scale)}px"
    tokens["chevron"] = _icon_file("chevron-down", tokens["muted"])
    tokens["tick"] = _icon_file("check", tokens["paper"])
    return Template((RESOURCES / "style" / "window.qss").read_text(encoding="utf-8")).substitute(tokens)


@functools.cache
def _icon_folder() -> QTemporaryDir:
    folder = QTemporaryDir()
    atexit.register(folder.remove)
    return folder


@functools.cache
def _icon_file(name: str, colour: str) -> str:
    """A style sheet takes its pictures from files only. On a full disk the control goes without."""
    path = Path(_icon_folder().filePath(f"{name}-{colour[1:]}.svg"))
    if _icon_folder().isValid():
        with contextlib.suppress(OSError):
            path.write_bytes(icon_svg(name, colour))
    return path.as_posix()


def not_taken(looks: Sequence[str], taken: Iterable[str]) -> list[str]:
    """The colours or styles that are left, or all of them again if none is."""
    used = set(taken)
    return [look for look in looks if look not in used] or list(looks)


def comparison_look(index: int) -> tuple[str, str]:
    """The colour and the style of one among several lines that are compared."""
    return COMPARISON_COLOURS[index % len(COMPARISON_COLOURS)], LINE_STYLES[index % len(LINE_STYLES)]


def series_colour(model: Model, name: str) -> str:
    """The colour that the model file gives a variable or output, or else one that no other has."""
    own = model.series[name].colour
    if own:
        return f"{own} 2" if _on_a_second_surface(model, name) and f"{own} 2" in _COLOURS else own
    spare = not_taken(SERIES_COLOURS, (each.colour for each in model.series.values()))
    return spare[[other for other, each in model.series.items() if not each.colour].index(name) % len(spare)]


def _on_a_second_surface(model: Model, name: str) -> bool:
    surface = model.surface_of(name)
    return surface is not None and model.surfaces.index(surface) % 2 == 1


def series_style(model: Model, name: str) -> str:
    """A line style to go with the colour, which is never the only cue."""
    if model.series[name].colour in _OWN_STYLES:
        style = _OWN_STYLES[model.series[name].colour]
        return LINE_STYLES[LINE_STYLES.index(style) - 2] if _on_a_second_surface(model, name) else style
    spare = not_taken(LINE_STYLES, (_OWN_STYLES.get(each.colour, "") for each in model.series.values()))
    others = [other for other, each in model.series.items() if each.colour not in _OWN_STYLES]
    return spare[others.index(name) % len(spare)]


def state_colour(state: StateName) -> str:
    return state.colour or "ink"
