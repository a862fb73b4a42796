"""Running a saved project from a script."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from reefgui.analysis.simulation import DEFAULT_RTOL, stream_run
from reefgui.base.checks import positive
from reefgui.base.errors import InputError, quoted, unknown_name
from reefgui.base.streams import final
from reefgui.base.translation import tr
from reefgui.models.model import Values
from reefgui.project.document import Content
from reefgui.project.project_file import read_project
from reefgui.project.setup import Setup
from reefgui.solvers.run import Run


def simulate_project(
    project: str | os.PathLike[str],
    params: Values | None = None,
    start: Values | None = None,
    *,
    scenario: str | None = None,
    until: float | None = None,
    every: float | None = None,
    rtol: float = DEFAULT_RTOL,
    at_zero: str | None = None,
    seed: int | None = None,
    dt: float | None = None,
) -> Run:
    """As `simulate`, for a .reef file. Whatever is not given is as it was saved.

    `scenario` is the name of one of the project's scenarios, or "" to run without events. A scenario that was kept from
    a live run brings its own parameters, start, length, seed and step.
    """
    setup = scenario_setup(read_project(Path(project)).content, scenario)
    return simulate_setup(setup, params, start, until=until, every=every, rtol=rtol, at_zero=at_zero, seed=seed, dt=dt)


def scenario_setup(content: Content, name: str | None) -> Setup:
    if name is None:
        return content.setup
    if not name:
        return replace(content.setup, events=())
    scenarios = {each.name: each for each in content.scenarios}
    if name not in scenarios:
        unknown = unknown_name(tr("Unknown scenario {name}."), name, scenarios)
        raise InputError(unknown if scenarios else " ".join([unknown, tr("The project has no scenarios.")]))
    if reason := scenarios[name].misfit(content.setup):
        misfit = tr("The scenario {name} does not fit the project's model.").format(name=quoted(name))
        raise InputError(f"{misfit} {reason}")
    return scenarios[name].replayed_on(content.setup)


def simulate_setup(
    setup: Setup,
    params: Values | None,
    start: Values | None,
    *,
    every: float | None = None,
    rtol: float = DEFAULT_RTOL,
    dt: float | None = None,
    **settings: Any,
) -> Run:
    """As `simulate`. `settings` are `until`, `at_zero` and `seed`. Where one is None, the setup's own holds."""
    given = {name: value for name, value in settings.items() if value is not None}
    params = setup.model.resolve_params({**setup.params, **(params or {})})
    if "until" in given:
        given["until"] = positive(tr("The run length (until)"), given["until"])
    setup = replace(setup, params=params, chosen_start={**setup.chosen_start, **(start or {})}, **given)
    step = setup.dt if dt is None else dt
    return final(stream_run(setup.problem_sampled(every), rtol=rtol, seed=setup.seed, dt=step))
