"""Coral-reef models: runs, equilibria and tipping points. Only what `__all__` lists is public."""

import importlib
from typing import Any

from reefgui.version import __version__ as __version__

# Imported on first use, so that a script or a command loads only the libraries that it needs.
_HOMES = {
    "InputError": "base.errors",
    "Shock": "solvers.timeline",
    "Change": "solvers.timeline",
    "Trigger": "solvers.timeline",
    "list_models": "models.library",
    "load_model": "models.library",
    "simulate": "analysis.simulation",
    "Simulation": "analysis.simulation",
    "equilibria": "analysis.steady.equilibria",
    "stability_map": "analysis.steady.stability_map",
    "bifurcations": "analysis.continuation.bifurcations",
    "cycle": "analysis.resilience.cycle",
    "sensitivity": "analysis.resilience.sensitivity",
    "recover": "analysis.resilience.recovery",
    "threshold": "analysis.resilience.threshold",
    "ensemble": "analysis.noise.ensemble",
    "sweep": "analysis.noise.sweep",
    "survey": "surveys.importer",
    "status": "project.survey_status",
    "outlook": "forecast.site_outlook",
    "fit": "fitting.least_squares",
    "simulate_project": "project.running",
    "export_ode": "models.xpp.writer",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'reefgui' has no attribute {name!r}")
    globals()[name] = value = getattr(importlib.import_module(f"reefgui.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return list(__all__)
