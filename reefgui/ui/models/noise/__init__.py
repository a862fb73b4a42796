"""The Noise tab."""

from reefgui.base.translation import tr_later
from reefgui.ui.pages.entry import ModelSetting, Setting, TabEntry


class Settings:
    page = Setting("noise.page", str)
    paths = Setting("noise.paths", int)
    refinement = Setting("noise.refinement", int)
    show = Setting("noise.show", str)
    # [[name, low, high, count], …]
    study_over = ModelSetting("noise.study.over")
    study_radius = Setting("noise.study.radius", float)
    study_paths = Setting("noise.study.paths", int)
    # Whether to compute every cell, rather than only those on screen.
    study_started = Setting("noise.study.started", bool)
    study_outcome = Setting("noise.study.outcome", str)
    study_x = Setting("noise.study.x", str)
    study_y = Setting("noise.study.y", str)
    study_along = Setting("noise.study.along", str)
    # {name: value}. The cell nearest to it is the chosen one.
    study_at = Setting("noise.study.at", dict)
    # See project/study_records.py. A key that begins with "results." counts as work to be saved.
    studies = Setting("results.studies", dict)


TAB = TabEntry(
    "noise", tr_later("Noise"), tr_later("What is the chance of each outcome when the rates vary at random?"), Settings
)
