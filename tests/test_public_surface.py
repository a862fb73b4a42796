"""What programs written against a release rely on. Add to these tables with each release, and never take from them."""

import inspect
import re

import pytest

import reefgui
from reefgui.forecast.simulated import EXAMPLE

# Each function's arguments.
# fmt: off
FUNCTIONS = {
    "list_models": lambda: ...,
    "load_model": lambda model: ...,
    "simulate": lambda model, params=None, start=None, *, until=None, every=None, rtol=1e-08,
        at_zero="hold", seed=0, dt=None, events=(): ...,
    "equilibria": lambda model, params=None, start=None: ...,
    "stability_map": lambda model, x, y, params=None, start=None: ...,
    "bifurcations": lambda model, vary, params=None, *, cycles=True, start=None: ...,
    "cycle": lambda model, params=None, start=None, *, at_zero="hold": ...,
    "sensitivity": lambda model, params=None, start=None, *, of, at_zero="hold": ...,
    "recover": lambda model, params=None, start=None, *, scale, within=0.001, at_zero="hold": ...,
    "threshold": lambda model, params=None, start=None, *, vary, outcome=None, at_zero="hold": ...,
    "ensemble": lambda model, params=None, start=None, *, paths=10000, until=None, every=None,
        dt=None, seed=0, threads=None, at_zero="hold", theta=None, radius=None, events=(): ...,
    "sweep": lambda model, over=None, params=None, start=None, *, paths=1000, until=None, radius=0.7,
        dt=None, seed=0, threads=None, at_zero="hold": ...,
    "survey": lambda file, *, site=None, site_column=(), date_column="", coral=(), macroalgae=(),
        sheet=(), units="", mapping=None: ...,
    "fit": lambda model, survey, params=None, start=None, *, free, site=None, variables=None: ...,
    "outlook": lambda survey, *, site=None, years=10, grazing=1.0, loss=0.0, seed=0, heat=0, sensitivity="typical": ...,
    "status": lambda files, *more_files, by=None, since=None, scale=None, merge=None, site=None, site_column=(),
        date_column="", coral=(), macroalgae=(), sheet=(), units="", mapping=None: ...,
    "simulate_project": lambda project, params=None, start=None, *, scenario=None, until=None,
        every=None, rtol=1e-08, at_zero=None, seed=None, dt=None: ...,
    "export_ode": lambda model, params=None, start=None, *, until=None, at_zero="hold": ...,
}
# fmt: on

# What they return, and the records within that.
RESULTS = {
    "Model": """
        assumptions box box_evaluator citation conditions conserved covers defaults definitions delay_values delays
        depends_on_time free_variables id is_noisy landmarks map_axes name noise outcomes output_values outputs
        parameter parameters plot_range presets rates resolve_params resolve_start resting_rates series state_name
        states study summary text time_unit until variable variable_names variables warnings written""",
    "Variable": """
        colour cover description history label max min name nonnegative plot_max plot_min start symbol trophic_level
        unit zero_label""",
    "Parameter": "description label main max min name symbol unit value",
    "Preset": "description name params start until",
    "StateName": "colour label name present symbol",
    "Outcome": "colour label name when",
    "Run": "failure finished outputs problem reached_zero seed states steps t values warnings",
    "Equilibrium": "isolated kind label name on_switch point roots stability stable state unstable_roots",
    "StabilityMap": "cells progress regions x x_name y y_name",
    "Region": "label stable states",
    "Diagram": """
        branches cycle_points cycles cycles_below_zero failure high lasting_states low notes parameter points progress
        seasonal unstable_cycles""",
    "bifurcation": """
        at changes_stability criticality direction explanation kind label lyapunov name omega period pitchfork state""",
    "Branch": "at colour label name stability stable unstable_roots values",
    "Envelope": "at high low period states",
    "Cycle": "kind multipliers outputs period range reason state",
    "Sensitivity": "equilibrium failed indices of reason slopes value",
    "Recovery": "equilibrium failed path_length reason run speed time",
    "Threshold": "at changes failed progress reason scan stretches warnings",
    "change of outcome": "above at below labels",
    "Ensemble": """
        bands cleared dt end_kinds ends examples failed failure finished kinds left_triangle mean method outcomes
        paths problem seed shares stopped t tipped unclassified variance warnings""",
    "Share": "high low paths share",
    "Sweep": """
        axes cells cleared done failure incidents most_start_cover outcome_counts progress shares study table
        warnings""",
    "Survey": "by_site from_json name notes site site_named sites to_json warnings years",
    "Year": "coral coral_se macroalgae macroalgae_se units year",
    "Fit": """
        draws failure fingerprint flat_rmse from_json held hindcast intervals notes parameters params residuals rmse
        start to_json unpinned warnings years""",
    "Hindcast": "no_change_rmse predicted rmse since years",
    "cycle point": "at changes_stability explanation kind period",
    "Status": "sites groups warnings",
    "SiteStatus": "site attributes year units coral macroalgae grade change current",
    "change at a site": "since until coral low high clear paired",
    "GroupStatus": "name sites years coral macroalgae filled",
    "Outlook": "levels notes sites warnings",
    "SiteOutlook": "advice coral coral_leads effect headline macroalgae record since site tipping verdict years",
    "Trigger": "level rising scale time variable watched",
    "Shock": "scale time variable",
    "Change": "duration parameter time value",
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
    "map": "--set --start --x --y",
    "models": "",
    "ode": "--set --start --until --at-zero --output -o",
    "outlook": """
        --site --site-column --coral --macroalgae --units --mapping --years --grazing --loss --seed
        --heat --sensitivity""",
    "recover": "--set --start --scale --within",
    "selfcheck": "--screenshots --quick",
    "sensitivity": "--set --start --of",
    "simulate": "--set --start --until --every --rtol --at-zero --seed --dt --scenario --no-events",
    "status": "--by --since --scale --merge --site --site-column --mapping --tidy --geojson",
    "survey": """
        --site --site-column --coral --macroalgae --other --sheet --unit-column --missing --date-column
        --label-column --value-column --layout --units --date-order --repeats --encoding --year --mapping
        --save-mapping --add-coral --add-macroalgae --ignore --decimal""",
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
        equilibria.unstable_roots equilibria.roots equilibria.isolated equilibria.outputs equilibria.on_switch
        warnings""",
    "map coral --x g=0.1:0.5:2 --y d=0.3:0.5:2": "x y regions.stable regions.label cells warnings",
    "bifurcations coral --vary g=0.1:0.2 --no-cycles": """
        parameter points.kind points.at points.name points.label points.state points.changes_stability
        points.explanation points.pitchfork points.omega points.period points.direction points.lyapunov
        points.criticality branches.name branches.label branches.at branches.values branches.stable
        branches.stability branches.unstable_roots cycles notes failure unstable_cycles
        cycles_below_zero cycle_points""",
    "cycle coral": "period range outputs kind reason state multipliers",
    "sensitivity coral --of M": "value indices slopes reason equilibrium.name equilibrium.state",
    "recover coral --scale M=0.9": "time path_length speed reason equilibrium.name equilibrium.state",
    "threshold coral --vary g=0.3:0.4": "at changes.at changes.below changes.above reason warnings",
    "ensemble coral-noise --paths 8 --until 1 --every 1": """
        outcomes.coral.paths outcomes.coral.share outcomes.coral.low outcomes.coral.high outcomes.coral.label paths
        failed cleared left_triangle stopped unclassified mean variance seed dt method warnings failure until start
        t shares levels bands tipped""",
    "sweep coral-noise --over g=0.2:0.4:2 --paths 8 --until 1": """
        cells.g cells.outcomes.coral.paths cells.outcomes.coral.share cells.outcomes.coral.low
        cells.outcomes.coral.high cells.cleared cells.left_triangle cells.stopped cells.unclassified cells.failed
        axes labels failed warnings paths seed dt until radius at_zero""",
    "survey SURVEY": """
        sites site years.year years.coral years.macroalgae years.units years.coral_se years.macroalgae_se notes
        warnings""",
    "status SURVEY": """
        sites.site sites.attributes sites.year sites.units sites.coral sites.macroalgae sites.grade.coral
        sites.grade.macroalgae sites.current sites.change.since sites.change.until sites.change.coral sites.change.low
        sites.change.high sites.change.clear sites.change.paired groups.name groups.sites groups.years groups.coral
        groups.macroalgae groups.filled scale findings warnings""",
    "fit coral SURVEY --free g": """
        parameters start rmse intervals flat_rmse unpinned hindcast.since hindcast.years hindcast.predicted
        hindcast.rmse hindcast.no_change_rmse years residuals notes failure warnings""",
    "outlook SURVEY": """
        levels warnings notes sites.site sites.since sites.years sites.coral sites.macroalgae sites.coral_leads
        sites.verdict sites.headline sites.effect sites.advice sites.tipping.told sites.tipping.side
        sites.tipping.summary sites.tipping.remedy sites.record.checks sites.record.verdict sites.record.summary""",
}


@pytest.fixture(scope="module")
def results():
    """One of each kind in RESULTS, reached as a program would reach it."""
    model, noisy = reefgui.load_model("coral"), {"paths": 8, "until": 1}
    stability = reefgui.stability_map(model, ("g", 0.1, 0.5, 2), ("d", 0.3, 0.5, 2))
    diagram = reefgui.bifurcations("harvest", ("K1", 2.0, 3.0))
    threshold = reefgui.threshold(model, vary=("g", 0.1, 0.6))
    ensemble = reefgui.ensemble("coral-noise", **noisy)
    survey = reefgui.survey(EXAMPLE, site="Simulated Bay")
    status = reefgui.status(EXAMPLE)
    fit, outlook = reefgui.fit(model, survey, free=["g"]), reefgui.outlook(EXAMPLE, site="Simulated Bay")
    return {
        "Model": model,
        "Variable": model.variables["C"],
        "Parameter": model.parameters["g"],
        "Preset": model.presets[0],
        "StateName": model.states[0],
        "Outcome": reefgui.load_model("coral-noise").outcomes["coral"],
        "Run": reefgui.simulate(model),
        "Equilibrium": reefgui.equilibria(model)[0],
        "StabilityMap": stability,
        "Region": stability.regions[0],
        "Diagram": diagram,
        "bifurcation": diagram.points[0],
        "Branch": diagram.branches[0],
        "Envelope": diagram.cycles[0],
        "Cycle": reefgui.cycle(model),
        "Sensitivity": reefgui.sensitivity(model, of="M"),
        "Recovery": reefgui.recover(model, scale={"M": 0.9}),
        "Threshold": threshold,
        "change of outcome": threshold.changes[0],
        "Ensemble": ensemble,
        "Share": ensemble.outcomes["coral"],
        "Sweep": reefgui.sweep("coral-noise", {"g": (0.2, 0.4, 2)}, **noisy),
        "Survey": survey,
        "Year": survey.years[0],
        "Fit": fit,
        "Hindcast": fit.hindcast,
        "cycle point": diagram.cycle_points[0],
        "Outlook": outlook,
        "Status": status,
        "SiteStatus": status.sites[0],
        "change at a site": status.sites[0].change,
        "GroupStatus": status.groups[0],
        "SiteOutlook": outlook.sites[0],
        "Trigger": reefgui.Trigger(time=0, variable="M", scale=0.5, watched="M", level=0.5),
        "Shock": reefgui.Shock(time=1, variable="C", scale=0.5),
        "Change": reefgui.Change(time=1, parameter="g", value=0.5, duration=2),
    }


def positional(parameters):
    return [name for name, each in parameters.items() if each.kind is each.POSITIONAL_OR_KEYWORD]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_takes_every_call_that_it_did(name):
    assert name in reefgui.__all__
    then, now = (inspect.signature(each).parameters for each in (FUNCTIONS[name], getattr(reefgui, name)))
    assert positional(now)[: len(positional(then))] == positional(then)
    assert set(then) <= set(now)
    for key, each in now.items():
        if key not in then:
            assert each.default is not each.empty, f"the new argument {key} needs a default"
        elif then[key].default is not each.empty:
            assert each.default == then[key].default, key


def test_bad_input_is_still_a_value_error():
    assert "InputError" in reefgui.__all__ and issubclass(reefgui.InputError, ValueError)


def test_events_are_still_found_in_their_module():
    from reefgui.solvers.timeline import Change, Shock

    assert (Shock, Change) == (reefgui.Shock, reefgui.Change)


def test_results_have_every_attribute_that_they_had(results):
    lost = {kind: set(names.split()) - set(dir(results[kind])) for kind, names in RESULTS.items()}
    assert not any(lost.values()), lost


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
