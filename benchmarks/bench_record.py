"""My reef with 500 sites and 30 years: from the import to the overview on screen, and the edits after it."""

import os
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from benchmarks.figures import Figure
from reefgui.monitoring.batch import Batch
from reefgui.monitoring.record import Event
from reefgui.project.project_file import Project, read_project, write_project
from reefgui.surveys.importer import read_observations
from reefgui.ui.shell.application import start_qt
from reefgui.ui.shell.menus import new_window
from reefgui.ui.shell.selfcheck import settle

_SITES = 500
_YEARS = 30
_TRANSECTS = 4


def write_programme(path: Path) -> None:
    """Each site misses a tenth of the years."""
    random = np.random.default_rng(0)
    with path.open("w") as file:
        file.write("Site,Zone,Latitude,Longitude,Year,Transect,Hard coral (%),Macroalgae (%),Turf (%),Sand (%)\n")
        for site in range(_SITES):
            start = f"Reef {site},Zone {site % 5},{random.uniform(16, 18):.5f},{random.uniform(-88, -87):.5f}"
            usual = 40 * random.dirichlet([4, 3, 4, 2])
            for year in np.flatnonzero(random.random(_YEARS) > 0.1) + 1995:
                for transect, covers in enumerate(100 * random.dirichlet(usual, _TRANSECTS), 1):
                    file.write(f"{start},{year},T{transect},{','.join(f'{each:.2f}' for each in covers)}\n")


def measure() -> Iterator[Figure]:
    if not os.environ.get("DISPLAY"):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(REEFGUI_STATE=folder)
        yield from _figures(Path(folder))


def _figures(folder: Path) -> Iterator[Figure]:
    application = start_qt()
    window = new_window()
    window.resize(1366, 768)
    window.show()
    document = window.session.document
    document.set_view({"tab": "my_reef"})
    settle(window)

    def seconds(action: Callable[[], object]) -> float:
        """Of the window's own thread, until it has painted the result."""
        began = time.thread_time()
        action()
        application.processEvents()
        window.repaint()
        return time.thread_time() - began

    survey = folder / "programme.csv"
    project = folder / "programme.reef"
    write_programme(survey)
    batch = Batch(read_observations(survey))
    record = document.content.record.with_batch(batch)
    yield Figure("From the import to the overview", seconds(lambda: document.set_record(record)), "s", at_most=1)
    yield Figure("Grouping the sites", seconds(lambda: document.set_view({"my_reef.by": "Zone"})), "s")
    noted = record.with_events([Event(2005, "Storm")])
    yield Figure("An edit of the record", seconds(lambda: document.set_record(noted)), "s")
    yield Figure("The same file added again", seconds(lambda: document.set_record(noted.with_batch(batch))), "s")
    document.undo()
    yield Figure("Saving", seconds(lambda: write_project(project, Project(document.content))), "s")
    yield Figure("Size of the project", project.stat().st_size / 1e6, "MB")
    yield Figure("Reading the project", seconds(lambda: read_project(project)), "s")
    yield Figure("The list of sites", seconds(lambda: document.set_view({"my_reef.page": "sites"})), "s")
    yield Figure("A site's page", seconds(lambda: document.set_view({"my_reef.page": "survey"})), "s")
    window.before_closing.clear()
    window.close()
