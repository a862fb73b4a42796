"""Arguments that several commands share."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Sequence

from reefgui.base.checks import parse_number
from reefgui.base.errors import InputError, quoted
from reefgui.base.translation import tr
from reefgui.cli.output import warn
from reefgui.models.library import load_model
from reefgui.models.model import Model


def add_model(parser: ArgumentParser, *, start: bool = False) -> None:
    parser.add_argument("model", metavar="MODEL", help=tr("a built-in id, or the path of a model file"))
    add_assignments(parser, "--set", tr("change parameters, as in g=0.3 tau=2"))
    if start:
        add_assignments(parser, "--start", tr("change the start, as in M=0.4 C=0.2"))


def add_assignments(parser: ArgumentParser, flag: str, purpose: str) -> None:
    parser.add_argument(flag, nargs="+", action="extend", default=[], metavar="NAME=VALUE", help=purpose)


def add_until(parser: ArgumentParser) -> None:
    parser.add_argument("--until", type=float, help=tr("the length of the run (default: the model's)"))


def add_at_zero(parser: ArgumentParser, rules: Sequence[str]) -> None:
    parser.add_argument("--at-zero", choices=rules, default="hold", help=tr("what a variable does on reaching zero"))


def model_and_params(arguments: Namespace) -> tuple[Model, dict[str, float]]:
    """The model with all its parameters. Warns of the conditions that they break."""
    model = load_model(arguments.model)
    params = model.resolve_params(assignments(arguments.set))
    warn([*model.warnings(params), *model.event_warnings(params)])
    return model, params


def assignments(words: Iterable[str]) -> dict[str, float]:
    values: dict[str, float] = {}
    for word in words:
        name, equals, text = word.partition("=")
        if not equals or not name.strip():
            raise InputError(tr("Expected NAME=VALUE, as in g=0.3, not {word}.").format(word=quoted(word)))
        if name.strip() in values:
            raise InputError(tr("{name} is given twice.").format(name=name))
        values[name.strip()] = parse_number(name, text, in_script=True)
    return values


def _parts(word: str, form: str) -> tuple[str, list[float]]:
    name, _, text = word.partition("=")
    if text.count(":") != form.count(":"):
        raise InputError(tr("Expected {form}, not {word}.").format(form=form, word=quoted(word)))
    title = tr("Each part of the range of {name}").format(name=name)
    return name.strip(), [parse_number(title, part, in_script=True) for part in text.split(":")]


def span(word: str) -> tuple[str, float, float]:
    name, (low, high) = _parts(word, "NAME=LOW:HIGH")
    return name, low, high


def axis(word: str) -> tuple[str, float, float, int]:
    name, (low, high, count) = _parts(word, "NAME=LOW:HIGH:COUNT")
    if not count.is_integer():
        reason = tr("The number of values of {name} must be a whole number, not {count:g}.")
        raise InputError(reason.format(name=name, count=count))
    return name, low, high, int(count)
