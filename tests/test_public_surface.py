"""What programs written against a release rely on. Add to these tables with each release, and never take from them."""

import importlib
import inspect
import re
import typing

import pytest

import reefgui
from reefgui.field.simulated import EXAMPLE

# Each function's module and arguments.
# fmt: off
FUNCTIONS = {
    "models.library.list_models": lambda: ...,
    "models.library.load_model": lambda model: ...,
    "analysis.simulation.simulate": lambda model, params=None, start=None, *, until=None, every=None, rtol=1e-08,
        at_zero="hold", seed=0, dt=None, events=(): ...,
    "analysis.equilibria.equilibria": lambda model, params=None: ...,
    "analysis.stability_map.stability_map": lambda model, x, y, params=None: ...,
    "analysis.bifurcations.bifurcations": lambda model, vary, params=None, *, cycles=True: ...,
    "analysis.cycle.cycle": lambda model, params=None, start=None, *, at_zero="hold": ...,
    "analysis.sensitivity.sensitivity": lambda model, params=None, start=None, *, of, at_zero="hold": ...,
    "analysis.recovery.recover": lambda model, params=None, start=None, *, scale, within=0.001, at_zero="hold": ...,
    "analysis.threshold.threshold": lambda model, params=None, start=None, *, vary, outcome=None, at_zero="hold": ...,
    "analysis.ensemble.ensemble": lambda model, params=None, start=None, *, paths=10000, until=None, every=None,
        dt=None, seed=0, threads=None, at_zero="hold", theta=None, radius=None, events=(): ...,
    "analysis.sweep.sweep": lambda model, over=None, params=None, start=None, *, paths=1000, until=None, radius=0.7,
        dt=None, seed=0, threads=None, at_zero="hold": ...,
    "field.importer.survey": lambda file, *, site=None, site_column=(), date_column="", coral=(), macroalgae=(),
        sheet=(), units="", mapping=None: ...,
    "field.fitting.fit": lambda model, survey, params=None, start=None, *, free, site=None, variables=None: ...,
    "project.running.simulate_project": lambda project, params=None, start=None, *, scenario=None, until=None,
        every=None, rtol=1e-08, at_zero=None, seed=None, dt=None: ...,
    "models.xpp.writer.export_ode": lambda model, params=None, start=None, *, until=None, at_zero="hold": ...,
}
# fmt: on

# The classes that they return, and the records within those.
RESULTS = {
    "models.model.Model": """
        assumptions box box_evaluator citation conditions conserved covers defaults definitions delay_values delays
        depends_on_time free_variables id is_noisy landmarks map_axes name noise outcomes output_values outputs
        parameter parameters plot_range presets rates resolve_params resolve_start resting_rates series state_name
        states study summary text time_unit until variable variable_names variables warnings written""",
    "models.parts.Variable": """
        colour cover description history label max min name nonnegative plot_max plot_min start symbol trophic_level
        unit zero_label""",
    "models.parts.Parameter": "description label main max min name symbol unit value",
    "models.parts.Preset": "description name params start until",
    "models.parts.StateName": "colour label name present symbol",
    "models.parts.Outcome": "colour label name when",
    "solvers.run.Run": "failure finished outputs problem reached_zero seed states steps t values warnings",
    "analysis.equilibria.Equilibrium": "isolated kind label name point roots stability stable state unstable_roots",
    "analysis.stability_map.StabilityMap": "cells progress regions x x_name y y_name",
    "analysis.stability_map.Region": "label stable states",
    "analysis.continuation.results.Diagram": """
        branches cycles failure high lasting_states low notes parameter points progress""",
    "analysis.continuation.results.Point": """
        at changes_stability criticality direction explanation kind label lyapunov name omega period pitchfork state""",
    "analysis.continuation.results.Branch": "at colour label name stability stable unstable_roots values",
    "analysis.continuation.results.Envelope": "at high low period states",
    "analysis.cycle.Cycle": "kind outputs period range reason state",
    "analysis.sensitivity.Sensitivity": "equilibrium failed indices of reason slopes value",
    "analysis.recovery.Recovery": "equilibrium failed path_length reason run speed time",
    "analysis.threshold.Threshold": "at changes failed progress reason scan stretches",
    "analysis.threshold.Change": "above at below labels",
    "analysis.tally.Ensemble": """
        bands cleared dt end_kinds ends examples failed failure finished kinds left_triangle mean method outcomes
        paths problem seed shares stopped t tipped unclassified variance warnings""",
    "analysis.shares.Share": "high low paths share",
    "analysis.sweep.Sweep": """
        axes cells cleared done failure incidents most_start_cover outcome_counts progress shares study table
        warnings""",
    "field.surveys.Survey": "by_site from_json name notes site site_named sites to_json years",
    "field.surveys.Year": "coral coral_se macroalgae macroalgae_se units year",
    "field.fit_result.Fit": """
        draws failure fingerprint flat_rmse from_json held hindcast intervals notes parameters params residuals rmse
        start to_json unpinned years""",
    "field.fit_result.Hindcast": "no_change_rmse predicted rmse since years",
    "solvers.timeline.Shock": "scale time variable",
    "solvers.timeline.Change": "duration parameter time value",
}

# Besides --json, which every command has.
FLAGS = {
    "bifurcations": "--set --start --vary --no-cycles",
    "cycle": "--set --start --at-zero",
    "ensemble": "--set --start --paths --until --dt --seed --threads --at-zero --radius --theta --every --check",
    "equilibria": "--set --start",
    "fit": """
        --set --site --free --start --variables --site-column --coral --macroalgae --other --sheet --unit-column
        --missing --date-column --label-column --value-column --layout --units --date-order --repeats --encoding
        --year --mapping --save-mapping""",
    "map": "--set --x --y",
    "models": "",
    "ode": "--set --start --until --at-zero --output -o",
    "recover": "--set --start --scale --within",
    "selfcheck": "--screenshots",
    "sensitivity": "--set --start --of",
    "simulate": "--set --start --until --every --rtol --at-zero --seed --dt --scenario --no-events",
    "survey": """
        --site --site-column --coral --macroalgae --other --sheet --unit-column --missing --date-column
        --label-column --value-column --layout --units --date-order --repeats --encoding --year --mapping
        --save-mapping""",
    "sweep": "--set --start --paths --until --dt --seed --threads --at-zero --radius --over",
    "threshold": "--set --start --vary --outcome",
}

# A cheap use of each command, and the keys of its JSON. "a.b" is the key b in a, or in the first item of a.
JSON_KEYS = {
    "models": "models.id models.name models.summary models.variables models.parameters",
    "ode coral": "ode",
    "simulate coral --every 25": "t values outputs reached_zero warnings failure seed",
    "equilibria coral": """
        equilibria.name equilibria.label equilibria.state equilibria.stable equilibria.stability
        equilibria.unstable_roots equilibria.roots equilibria.isolated equilibria.outputs""",
    "map coral --x g=0.1:0.5:2 --y d=0.3:0.5:2": "x y regions.stable regions.label cells",
    "bifurcations coral --vary g=0.1:0.2 --no-cycles": """
        parameter points.kind points.at points.name points.label points.state points.changes_stability
        points.explanation points.pitchfork points.omega points.period points.direction points.lyapunov
        points.criticality branches.name branches.label branches.at branches.values branches.stable
        branches.stability branches.unstable_roots cycles notes failure""",
    "cycle coral": "period range outputs kind reason state",
    "sensitivity coral --of M": "value indices slopes reason equilibrium.name equilibrium.state",
    "recover coral --scale M=0.9": "time path_length speed reason equilibrium.name equilibrium.state",
    "threshold coral --vary g=0.3:0.4": "at changes.at changes.below changes.above reason",
    "ensemble coral-noise --paths 8 --until 1 --every 1": """
        outcomes.coral.paths outcomes.coral.share outcomes.coral.low outcomes.coral.high outcomes.coral.label paths
        failed cleared left_triangle stopped unclassified mean variance seed dt method warnings failure until start
        t shares levels bands tipped""",
    "sweep coral-noise --over g=0.2:0.4:2 --paths 8 --until 1": """
        cells.g cells.outcomes.coral.paths cells.outcomes.coral.share cells.outcomes.coral.low
        cells.outcomes.coral.high cells.cleared cells.left_triangle cells.stopped cells.unclassified cells.failed
        axes labels failed warnings paths seed dt until radius at_zero""",
    "survey SURVEY": """
        sites site years.year years.coral years.macroalgae years.units years.coral_se years.macroalgae_se notes""",
    "fit coral SURVEY --free g": """
        parameters start rmse intervals flat_rmse unpinned hindcast.since hindcast.years hindcast.predicted
        hindcast.rmse hindcast.no_change_rmse years residuals notes failure""",
}


def found_at(path):
    module, _, name = path.rpartition(".")
    return getattr(importlib.import_module(f"reefgui.{module}"), name)


def positional(parameters):
    return [name for name, each in parameters.items() if each.kind is each.POSITIONAL_OR_KEYWORD]


@pytest.mark.parametrize("path", FUNCTIONS)
def test_a_function_takes_every_call_that_it_did(path):
    name = path.rpartition(".")[2]
    assert name in reefgui.__all__ and getattr(reefgui, name) is found_at(path)
    then, now = (inspect.signature(each).parameters for each in (FUNCTIONS[path], found_at(path)))
    assert positional(now)[: len(positional(then))] == positional(then)
    assert set(then) <= set(now)
    for key, each in now.items():
        if key not in then:
            assert each.default is not each.empty, f"the new argument {key} needs a default"
        elif then[key].default is not each.empty:
            assert each.default == then[key].default, key


def test_bad_input_is_still_a_value_error():
    assert "InputError" in reefgui.__all__ and issubclass(reefgui.InputError, ValueError)


@pytest.mark.parametrize("path", RESULTS)
def test_a_result_has_every_attribute_that_it_had(path):
    result = found_at(path)
    assert set(RESULTS[path].split()) <= {*dir(result), *typing.get_type_hints(result)}


@pytest.mark.parametrize("command", FLAGS)
def test_a_command_has_every_flag_that_it_had(cli, command):
    code, text, _ = cli(command, "--help")
    assert code == 0
    assert {"--json", *FLAGS[command].split()} <= set(re.findall(r"(?m)(?:^  |, )(--?[a-z][\w-]*)", text))


@pytest.mark.parametrize("command", JSON_KEYS)
def test_a_command_prints_every_key_that_it_did(cli, command):
    survey = [EXAMPLE, "--site", "Simulated Bay"]
    code, result, _ = cli(
        *(part for word in command.split() for part in (survey if word == "SURVEY" else [word])), "--json"
    )
    assert code == 0
    for path in JSON_KEYS[command].split():
        value = result
        for key in path.split("."):
            value = value[0] if isinstance(value, list) else value
            assert key in value, path
            value = value[key]
