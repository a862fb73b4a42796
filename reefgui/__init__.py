"""Coral-reef models: runs, equilibria and tipping points. Only what `__all__` lists is public."""

import importlib
from typing import TYPE_CHECKING, Any

from reefgui.version import __version__ as __version__

if TYPE_CHECKING:
    # For editors and type checkers, which cannot follow `__getattr__`. A test keeps this in step with `_HOMES`.
    from reefgui.analysis.continuation.bifurcations import bifurcations as bifurcations
    from reefgui.analysis.continuation.results import Diagram as Diagram
    from reefgui.analysis.noise.ensemble import ensemble as ensemble
    from reefgui.analysis.noise.sweep import Sweep as Sweep
    from reefgui.analysis.noise.sweep import sweep as sweep
    from reefgui.analysis.noise.tally import Ensemble as Ensemble
    from reefgui.analysis.resilience.cycle import Cycle as Cycle
    from reefgui.analysis.resilience.cycle import cycle as cycle
    from reefgui.analysis.resilience.recovery import Recovery as Recovery
    from reefgui.analysis.resilience.recovery import recover as recover
    from reefgui.analysis.resilience.sensitivity import Sensitivity as Sensitivity
    from reefgui.analysis.resilience.sensitivity import sensitivity as sensitivity
    from reefgui.analysis.resilience.threshold import Threshold as Threshold
    from reefgui.analysis.resilience.threshold import threshold as threshold
    from reefgui.analysis.simulation import Simulation as Simulation
    from reefgui.analysis.simulation import simulate as simulate
    from reefgui.analysis.steady.equilibria import Equilibrium as Equilibrium
    from reefgui.analysis.steady.equilibria import equilibria as equilibria
    from reefgui.analysis.steady.stability_map import StabilityMap as StabilityMap
    from reefgui.analysis.steady.stability_map import stability_map as stability_map
    from reefgui.base.errors import InputError as InputError
    from reefgui.fitting.least_squares import fit as fit
    from reefgui.fitting.result import Fit as Fit
    from reefgui.forecast.site_outlook import Outlook as Outlook
    from reefgui.forecast.site_outlook import outlook as outlook
    from reefgui.models.library import list_models as list_models
    from reefgui.models.library import load_model as load_model
    from reefgui.models.model import Model as Model
    from reefgui.models.timed_events import Change as Change
    from reefgui.models.timed_events import Shock as Shock
    from reefgui.models.timed_events import Trigger as Trigger
    from reefgui.models.xpp.writer import export_ode as export_ode
    from reefgui.monitoring.status import Status as Status
    from reefgui.project.running import simulate_project as simulate_project
    from reefgui.project.survey_status import status as status
    from reefgui.solvers.run import Run as Run
    from reefgui.surveys.importer import survey as survey
    from reefgui.surveys.survey import Survey as Survey

# Imported on first use, so that a script or a command loads only the libraries that it needs.
_HOMES = {
    "InputError": "base.errors",
    "Shock": "models.timed_events",
    "Change": "models.timed_events",
    "Trigger": "models.timed_events",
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
    # What those return.
    "Model": "models.model",
    "Run": "solvers.run",
    "Equilibrium": "analysis.steady.equilibria",
    "StabilityMap": "analysis.steady.stability_map",
    "Diagram": "analysis.continuation.results",
    "Cycle": "analysis.resilience.cycle",
    "Sensitivity": "analysis.resilience.sensitivity",
    "Recovery": "analysis.resilience.recovery",
    "Threshold": "analysis.resilience.threshold",
    "Ensemble": "analysis.noise.tally",
    "Sweep": "analysis.noise.sweep",
    "Survey": "surveys.survey",
    "Status": "monitoring.status",
    "Outlook": "forecast.site_outlook",
    "Fit": "fitting.result",
}
if not TYPE_CHECKING:
    # Type checkers cannot work this out, and take the names imported above.
    __all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'reefgui' has no attribute {name!r}")
    globals()[name] = value = getattr(importlib.import_module(f"reefgui.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return list(_HOMES)
