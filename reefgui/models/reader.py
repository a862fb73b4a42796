"""Reads the text of a model file into a Model."""

import dataclasses
import math
from collections.abc import Collection
from typing import Any

from reefgui.base.checks import interval, whole
from reefgui.base.errors import InputError, ModelError, unknown_name
from reefgui.base.prose import reword_tables
from reefgui.base.translation import tr
from reefgui.models.equations_reader import EquationsReader
from reefgui.models.events_reader import read_events
from reefgui.models.expression import ZERO, Node, evaluate, number
from reefgui.models.landmarks import read_landmarks
from reefgui.models.model import Model
from reefgui.models.parts import (
    Condition,
    Conserved,
    Outcome,
    Output,
    Parameter,
    Preset,
    StateName,
    Variable,
)
from reefgui.models.steering import ReadyScenario, read_actions, read_scenarios
from reefgui.models.surfaces import read_surfaces
from reefgui.models.table import Table
from reefgui.models.timed_events import Change, Event

FORMAT = 1
MAX_CHARACTERS = 200_000
COLOURS = ("coral", "macroalgae", "turf", "grazed", "fish", "predator")
_DEFAULT_UNTIL = 50.0

_TOP_KEYS = (
    *("format", "name", "summary", "citation", "assumptions", "time_unit", "until", "map"),
    *("variables", "parameters", "definitions", "tables", "equations", "noise", "outputs", "conserved", "events"),
    *("states", "outcomes", "conditions", "landmarks", "presets", "study", "surfaces", "actions", "scenarios"),
)
_QUANTITY_KEYS = ("label", "symbol", "unit", "description")
_SERIES_KEYS = (*_QUANTITY_KEYS, "colour", "cover")
_RANGE_KEYS = ("min", "max", "plot_min", "plot_max")


def read_model(text: str, model_id: str = "model", source: str = "", *, translate: bool = False) -> Model:
    """The model in `text`. `source` is the file's name, for messages. Raises ModelError."""
    check_length(text, source)
    file = Table.parse(text, source)
    if translate:
        reword_tables(file.data)
    file.check_format(FORMAT)
    file.allow(*_TOP_KEYS)
    equations = EquationsReader(file)
    parameters = {name: _parameter(file.table("parameters"), name) for name in file.table("parameters")}
    defaults = {name: parameter.value for name, parameter in parameters.items()}
    variables = _variables(file.table("variables"), equations, defaults)
    rates = equations.per_variable("equations", required=True)
    noise = equations.per_variable("noise", required=False)
    delays = tuple(equations.scope.delays)
    conserved = tuple(_conserved(file.table("conserved"), name, equations) for name in file.table("conserved"))
    outputs = {name: _output(file.table("outputs"), name, equations) for name in file.table("outputs")}
    stepped = [name for name, *terms in zip(variables, rates, noise, strict=True) if terms == [ZERO, ZERO]]
    model = Model(
        id=model_id,
        text=file.whole_text,
        name=file.text("name", model_id),
        summary=file.text("summary", ""),
        citation=file.text("citation", ""),
        assumptions=file.texts("assumptions"),
        time_unit=file.text("time_unit", ""),
        until=file.positive("until") or _DEFAULT_UNTIL,
        variables=variables,
        parameters=_with_delay_sliders(parameters, delays),
        rates=rates,
        noise=noise,
        delays=delays,
        definitions=equations.scope.definitions,
        written={
            kind: {name: str(written) for name, written in file.table(kind).data.items()}
            for kind in ("definitions", "equations", "noise")
        },
        outputs=outputs,
        conserved=conserved,
        events=read_events(file, equations, conserved, defaults, stepped),
        states=tuple(_state(table, variables) for table in file.tables("states")),
        outcomes={name: _outcome(file.table("outcomes"), name, equations) for name in file.table("outcomes")},
        conditions=tuple(_condition(table, equations) for table in file.tables("conditions")),
        landmarks=read_landmarks(file, equations),
        presets=tuple(_preset(table) for table in file.tables("presets")),
        map_axes=_map_axes(file, parameters),
        study={name: _study_range(file.table("study"), name, parameters) for name in file.table("study")},
        surfaces=read_surfaces(file, variables, outputs, defaults),
        own_actions=read_actions(file),
        scenarios=read_scenarios(file),
    )
    _check_values(model, file)
    _check_steering(model, file)
    return model


def check_length(text: str, source: str = "") -> None:
    if len(text) > MAX_CHARACTERS:
        reason = tr("The model is longer than the limit of {limit:,} characters.")
        raise ModelError(reason.format(limit=MAX_CHARACTERS), source=source)


def _check_values(model: Model, file: Table) -> None:
    """Fail now, rather than in some later view, if the defaults or a preset cannot be used."""
    defaults = model.defaults
    for delay in model.delays:
        if delay.symbols and not 0 <= (value := evaluate(delay, defaults)) < math.inf:
            name = min(sorted(delay.symbols), key=defaults.__getitem__)
            reason = tr("A delay cannot be negative or undefined, but one is {delay:g} with {name} = {value:g}.")
            raise file.table("parameters").error(name, reason.format(delay=value, name=name, value=defaults[name]))
    cases: list[tuple[Table, Preset | ReadyScenario]] = [(file, Preset("", "", {}, {}, None))]
    cases += zip(file.tables("presets"), model.presets, strict=True)
    cases += zip(file.tables("scenarios"), model.scenarios, strict=True)
    for table, preset in cases:
        key = "parameters" if table is file else "set"
        try:
            params = model.resolve_params(preset.params)
            key = "variables" if table is file else "start"
            model.resolve_start(params, preset.start)
            model.box(params)
        except InputError as error:
            raise table.error(key, str(error)) from None


def _check_steering(model: Model, file: Table) -> None:
    """That the events of the buttons and the scenarios fit the model."""
    events: list[tuple[Table, Event]] = []
    for table, action in zip(file.tables("actions"), model.own_actions, strict=True):
        events += zip(table.tables("shocks"), action.shocks, strict=True)
    for table, scenario in zip(file.tables("scenarios"), model.scenarios, strict=True):
        events += zip(table.tables("events"), scenario.events, strict=True)
    for table, event in events:
        try:
            model.checked_event(event)
            if isinstance(event, Change) and not event.relative:
                model.check_parameter(model.defaults, event.parameter, event.value)
        except InputError as error:
            raise table.error("parameter" if isinstance(event, Change) else "variable", str(error)) from None


def _known_variable(table: Table, key: str, name: str, known: Collection[str]) -> str:
    if name not in known:
        raise table.error(key, unknown_name(tr("Unknown variable {name}."), name, known))
    return name


def _known_parameter(table: Table, key: str, name: str, known: Collection[str]) -> str:
    if name not in known:
        raise table.error(key, unknown_name(tr("Unknown parameter {name}."), name, known))
    return name


def _colour(table: Table) -> str:
    return table.choice("colour", tr("Unknown colour {name}."), COLOURS, "")


def _quantity(table: Table, name: str) -> dict[str, Any]:
    return {
        "name": name,
        "label": table.text("label", name),
        "symbol": table.text("symbol", name),
        "unit": table.text("unit", ""),
        "description": table.text("description", ""),
    }


def _series(table: Table, name: str) -> dict[str, Any]:
    return {**_quantity(table, name), "colour": _colour(table), "cover": table.flag("cover")}


def _parameter(parameters: Table, name: str) -> Parameter:
    table = parameters.entry(name, "value").allow("value", "min", "max", "main", *_QUANTITY_KEYS)
    value = table.number("value")
    # By default a slider runs from zero to twice the value. An end that is given moves the other out of its way.
    reach = 2 * abs(value) or 1.0
    low = table.number("min", min(-reach if value < 0 else 0.0, table.number("max", reach) - 1e-3 * reach))
    high = table.number("max", reach if reach > low else low + reach)
    if not low < high:
        raise table.error("max", _empty_range(name))
    return Parameter(**_quantity(table, name), value=value, min=low, max=high, main=table.flag("main"))


def _empty_range(name: str) -> str:
    return tr("The max of {name} must be greater than its min.").format(name=name)


def _with_delay_sliders(parameters: dict[str, Parameter], delays: tuple[Node, ...]) -> dict[str, Parameter]:
    """Keep the slider of a delay from offering negative values."""
    for name in [delay.name for delay in delays if delay.op == "symbol"]:
        if parameters[name].min < 0 < parameters[name].max:
            parameters[name] = dataclasses.replace(parameters[name], min=0.0)
    return parameters


def _default_reach(start: float) -> float:
    """How far from zero the range of a variable goes if the file does not say."""
    return max(10.0, 10 * abs(start))


def _variables(variables: Table, equations: EquationsReader, defaults: dict[str, float]) -> dict[str, Variable]:
    result: dict[str, Variable] = {}
    known = dict(defaults)
    for name in variables:
        table = variables.entry(name, "start")
        table.allow("start", *_RANGE_KEYS, "history", "nonnegative", "zero_label", "trophic_level", *_SERIES_KEYS)
        start = equations.expression(table, "start", may_use=result)
        known[name] = float(evaluate(start, known))
        if not math.isfinite(known[name]):
            reason = tr("The start of {name} is not a finite number at the parameters' values.")
            raise table.error("start", reason.format(name=name))
        given = {key: equations.expression(table, key, ()) for key in _RANGE_KEYS if key in table}
        plotted = [float(evaluate(given[key], known)) for key in ("plot_min", "plot_max") if key in given]
        reach = _default_reach(known[name])
        is_cover = table.flag("cover")
        has_floor = table.flag("nonnegative") or table.flag("cover")
        low = given.get("min", ZERO if has_floor else number(min([-reach, *plotted])))
        high = given.get("max", number(1.0 if is_cover else max([reach, *plotted])))
        if not evaluate(low, known) < evaluate(high, known):
            raise table.error("max" if "max" in table else "min", _empty_range(name))
        result[name] = Variable(
            **_series(table, name),
            start=start,
            min=low,
            max=high,
            min_is_guess="min" not in given and not has_floor,
            max_is_guess="max" not in given and not is_cover,
            plot_min=given.get("plot_min", low),
            plot_max=given.get("plot_max", high),
            history=equations.expression(table, "history", ["t"]) if "history" in table else None,
            nonnegative=table.flag("nonnegative"),
            own_zero_label=table.text("zero_label", ""),
            trophic_level=_trophic_level(table),
        )
    return result


def _trophic_level(table: Table) -> int:
    if "trophic_level" in table and table.number("trophic_level") not in range(1, 10):
        reason = tr("{key} must be a whole number from 1 to 9.")
        raise table.error("trophic_level", reason.format(key=table.title("trophic_level")))
    return int(table.number("trophic_level", 0))


def _output(outputs: Table, name: str, equations: EquationsReader) -> Output:
    table = outputs.entry(name, "value").allow("value", *_SERIES_KEYS)
    value = equations.expression(table, "value", [*equations.scope.variables, "t"])
    return Output(**_series(table, name), value=value)


def _conserved(conserved: Table, name: str, equations: EquationsReader) -> Conserved:
    _known_variable(conserved, name, name, equations.scope.variables)
    table = conserved.table(name).allow("sum", "total")
    total = equations.expression(table, "total", ())
    return Conserved(name, equations.expression(table, "sum", equations.scope.variables) - total)


def _state(table: Table, variables: Collection[str]) -> StateName:
    table.allow("name", "label", "symbol", "colour", "present", "by_outcome")
    present = frozenset(_known_variable(table, "present", name, variables) for name in table.texts("present"))
    name = table.text("name")
    label = table.text("label", name)
    return StateName(name, label, table.text("symbol", ""), _colour(table), present, table.flag("by_outcome"))


def _outcome(outcomes: Table, name: str, equations: EquationsReader) -> Outcome:
    table = outcomes.entry(name, "when").allow("when", "label", "colour")
    when = equations.expression(table, "when", equations.scope.variables)
    return Outcome(name, table.text("label", name), _colour(table), when)


def _condition(table: Table, equations: EquationsReader) -> Condition:
    table.allow("holds", "warning")
    return Condition(equations.expression(table, "holds", ()), table.text("warning"))


def _preset(table: Table) -> Preset:
    table.allow("name", "description", "set", "start", "until")
    params = table.numbers("set")
    start = table.numbers("start")
    return Preset(table.text("name"), table.text("description", ""), params, start, table.positive("until"))


def _map_axes(file: Table, parameters: dict[str, Parameter]) -> tuple[str, ...]:
    if "map" not in file:
        return tuple(sorted(parameters, key=lambda name: not parameters[name].main)[:2])
    axes = tuple(_known_parameter(file, "map", name, parameters) for name in file.texts("map"))
    if len(axes) != 2 or axes[0] == axes[1]:
        raise file.error("map", tr("The key map must list two different parameters."))
    return axes


def _study_range(study: Table, name: str, parameters: Collection[str]) -> tuple[float, float, int]:
    _known_parameter(study, name, name, [*parameters, "theta"])
    wrong = tr("{key} must be a list [from, to, count].")
    values = study.get(name, list, wrong)
    try:
        if len(values) != 3:
            raise InputError(wrong.format(key=study.title(name)))
        low, high = interval(name, values[0], values[1])
        return low, high, whole(tr("The count of {name}").format(name=name), values[2], 2, 1000)
    except InputError as error:
        raise study.error(name, str(error)) from None
