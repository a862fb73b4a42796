"""Whether a prediction can fairly be checked against what the trainee has done, and if not, why."""

from reefgui.base.errors import InputError
from reefgui.base.translation import tr
from reefgui.project.setup import Setup
from reefgui.reports.amounts import rounded
from reefgui.teaching.lessons.checking import misplaced_value, values_of, view_is_set
from reefgui.teaching.lessons.lesson import Deed, Step
from reefgui.teaching.lessons.played import meddles, played_until_now
from reefgui.teaching.lessons.sample import holds_sample
from reefgui.ui.learn.wording import quantity
from reefgui.ui.session import Session


def setup_to_check(session: Session, step: Step, *, has_reported: bool) -> Setup:
    """The live run as it was played, or else the document's setup. Raises InputError with what stands in the way."""
    document = session.document
    setup = document.setup
    frame = session.live.frame
    wanted = step.solution.setup.model
    if setup.model.text != wanted.text:
        raise InputError(
            tr("This step uses the model “{model}”. Press Reset to go back to it.").format(model=wanted.name)
        )
    if frame and meddles(step, frame.past.problem.timeline.events):
        raise InputError(tr("Something was done to this run that is no part of the task. Press Reset."))
    _check_values(step, setup)
    if step.live:
        if frame is None or frame.time == 0:
            raise InputError(tr("Press Play first, and do the task while the reef runs."))
        return played_until_now(setup, frame, session.setup.params)
    _check_run(step, setup)
    if step.deed is Deed.IMPORT and not holds_sample(document.content.record):
        raise InputError(tr("Not there yet. Import the sample file as it is first read."))
    if step.deed is Deed.REPORT and not has_reported:
        raise InputError(tr("Not there yet. Press “Report”, and save it."))
    if not view_is_set(step, document.view):
        hint = step.hint if step.hint and not step.goal else tr("Do the task, or press Show me.")
        raise InputError(" ".join([tr("Not there yet."), hint]))
    return setup


def _check_values(step: Step, setup: Setup) -> None:
    name = misplaced_value(step, setup)
    if name is None:
        return
    if name in step.sliders:
        text = tr("Not yet: set “{name}” to {wanted}. It is {found} now.")
    else:
        text = tr("“{name}” should be {wanted} in this step, but is {found}. Change it, or press Reset.")
    wanted = _as_on_its_slider(step.solution.setup, name)
    found = _as_on_its_slider(setup, name)
    raise InputError(text.format(name=quantity(setup, name).label, wanted=wanted, found=found))


def _as_on_its_slider(setup: Setup, name: str) -> str:
    value = values_of(setup)[name]
    return f"{rounded(100 * value, 6)}\u00a0%" if name in setup.model.covers else rounded(value, 6)


def _check_run(step: Step, setup: Setup) -> None:
    wanted = step.solution.setup
    if setup.until != wanted.until:
        raise InputError(tr("Set “Run for” in Explore to {time} for this step.").format(time=rounded(wanted.until, 6)))
    if setup.at_zero != wanted.at_zero:
        raise InputError(tr("This step needs another rule for “At zero” in Explore. Change it, or press Show me."))
    if setup.events != wanted.events:
        raise InputError(tr("This step needs other events than those of the scenario now chosen. Press Show me."))
