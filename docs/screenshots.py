"""Takes the pictures in docs/images from the real window: `python dev.py screenshots`."""

import os
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

import numpy as np
from PySide6.QtGui import QImage

from reefgui import load_model
from reefgui.project.scenario import Scenario
from reefgui.project.setup import Setup
from reefgui.solvers.timeline import Change, Shock
from reefgui.ui import theme
from reefgui.ui.export.gif import frame_of, gif_bytes
from reefgui.ui.shell.application import start_qt
from reefgui.ui.shell.menus import new_window
from reefgui.ui.shell.selfcheck import settle
from reefgui.ui.shell.window import MainWindow

# What a 1366 × 768 screen leaves below a title bar.
SIZE = (1366, 734)


def scenes(window: MainWindow) -> Iterator[str]:
    """Sets up each picture in turn, and yields its name."""
    document, coral = window.session.document, Setup.of(load_model("coral"))

    def show(setup: Setup, tab: str, view: dict[str, object] | None = None) -> None:
        document.set_setup(setup)
        document.set_view({"tab": tab, **(view or {})})

    show(coral.with_start({"M": 0.34, "C": 0.44}), "explore")
    live = window.session.live
    live.go_to(8)
    live.act(coral.model.actions[0])
    live.go_to(26)
    yield "explore"
    show(coral, "challenges")
    challenges = window.tabs.current
    game = challenges.begin(challenges.chooser.challenges[0], "KELP")
    game.toggle()
    game.toggle()
    game.control.entered.emit(0.9)
    game.advance_by(31)
    yield "challenge"
    show(Setup.of(load_model("coral-delay")), "stability_map")
    yield "stability-map"
    show(coral, "bifurcations", {"bifurcations.page": "ramp"})
    yield "hysteresis"
    show(Setup.of(load_model("coral-noise")), "noise")
    yield "noise"
    show(coral, "my_reef")
    window.tabs.current.open_example()
    yield "my-reef"
    show(coral.with_start({"M": 0.25, "C": 0.35}), "scenarios")
    storm = Shock(5, "C", 0.3)
    document.put_scenario(Scenario("Storm", (storm,)))
    document.put_scenario(Scenario("Storm, then a fishing ban", (storm, Change(15, "g", 0.45))))
    yield "scenarios"


def collapse_and_rescue(window: MainWindow) -> Iterator[None]:
    """Steers the run of the README's animation, and yields for each frame."""
    session = window.session
    session.document.set_view({"tab": "explore"})
    session.document.set_setup(Setup.of(load_model("coral")).with_start({"M": 0.2, "C": 0.45}))
    grazing = {6: 0.24, 7.5: 0.17, 9: 0.1, 10.5: 0.05, 42: 0.12, 43.5: 0.2, 45: 0.3}
    presses = {66: "weed", 67.5: "plant", 69: "plant", 70.5: "plant"}
    actions = {action.name: action for action in session.setup.model.actions}
    yield
    for year in np.arange(1.5, 101, 1.5).tolist():
        session.live.go_to(year)
        settle(window)
        if year in grazing:
            session.change_setup(lambda setup, year=year: setup.with_params({"g": grazing[year]}))
        if year in presses:
            session.live.act(actions[presses[year]])
        yield


def animate(window: MainWindow, path: Path) -> None:
    frames = []
    for _ in collapse_and_rescue(window):
        settle(window)
        frames.append(frame_of(window.grab().toImage()))
    path.write_bytes(gif_bytes(frames, 170))
    print(path)


def in_256_colours(image: QImage) -> QImage:
    """A third of the size on disk. Each colour chosen is the one that the earlier ones serve worst."""
    image = image.convertToFormat(QImage.Format.Format_RGB32)
    colours, counts = np.unique(np.frombuffer(image.constBits(), np.uint32), return_counts=True)
    channels = colours.view(np.uint8).reshape(-1, 4).astype(float)
    errors, table = np.full(len(colours), 1e6), []
    for _ in range(256):
        worst = (counts * errors).argmax()
        table.append(int(colours[worst]))
        errors = np.minimum(errors, ((channels - channels[worst]) ** 2).sum(axis=1))
    return image.convertToFormat(QImage.Format.Format_Indexed8, table)


def take_pictures(folder: Path) -> None:
    start_qt()
    theme.apply(theme.Theme())
    window = new_window()
    window.before_closing.clear()
    window.resize(*SIZE)
    window.show()
    folder.mkdir(exist_ok=True)
    try:
        animate(window, folder / "live-run.gif")
        for name in scenes(window):
            path = folder / f"{name}.png"
            problem = window.tabs.current.problem() if settle(window) else "It is still computing."
            if problem:
                raise SystemExit(f"{name}: {problem}")
            if not in_256_colours(window.grab().toImage()).save(str(path), quality=0):
                raise SystemExit(f"Cannot write {path}.")
            print(path)
    finally:
        window.close()


if __name__ == "__main__":
    # Elsewhere the offscreen platform lacks the system's fonts.
    if sys.platform == "linux":
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    with tempfile.TemporaryDirectory() as state:
        os.environ["REEFGUI_STATE"] = state
        take_pictures(Path(__file__).parent / "images")
