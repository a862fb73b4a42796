"""Noise: many random paths from the current settings, and the study over ranges of them."""

from collections.abc import Iterator
from functools import partial

from reefgui.base.translation import tr
from reefgui.models.expression import ZERO
from reefgui.models.library import list_models
from reefgui.models.model import Model
from reefgui.project.added_noise import with_noise
from reefgui.project.setup import Setup
from reefgui.ui.models.noise import Settings
from reefgui.ui.models.noise.paths_page import PathsPage
from reefgui.ui.models.noise.study_page import StudyPage
from reefgui.ui.models.paged_tab import PagedTab, PageKinds
from reefgui.ui.pages.page import Page
from reefgui.ui.session import Session
from reefgui.ui.theme import GAP
from reefgui.ui.widgets.basic import STRETCH, button, column, label, row
from reefgui.ui.widgets.cards import Card


def has_noise(model: Model) -> bool:
    return any(term is not ZERO for term in model.noise)


class _Invitation(Page):
    """Stands in for the pages while the model has no noise."""

    def __init__(self, session: Session):
        super().__init__(session)
        hint = tr("Undo takes it away again.")
        self.add_noise = button(tr("Add environmental noise"), self._add_noise, hint, icon="dices", look="primary")
        self.open_example = button(tr("Open the published model with noise"), self._open_example)
        words = label(
            tr(
                "Add good and bad spells to the growth of each variable, and see the chance of each outcome. "
                "Your settings stay, and a new slider sets the strength of the noise."
            ),
            wrap=True,
        )
        content = column(words, row(self.add_noise, self.open_example, STRETCH))
        content.setSpacing(GAP)
        content.setContentsMargins(0, 4, 0, 6)
        self.lay_out(Card(tr("What if no two years are alike?"), content), column(STRETCH))
        self.headline.say(tr("This model has no noise, so every run from one start is the same."))

    def _add_noise(self) -> None:
        self.session.change_setup(with_noise)

    def _open_example(self) -> None:
        self.document.set_setup(Setup.of(next(filter(has_noise, list_models()))))


class Tab(PagedTab):
    def __init__(self, session: Session):
        kinds: PageKinds = {
            "paths": (tr("Many paths"), partial(PathsPage, session)),
            "study": (tr("Study"), partial(StudyPage, session)),
        }
        super().__init__(session, Settings.page, tr("Noise pages"), kinds)
        self.without_noise = _Invitation(session)
        self.page.stack.addWidget(self.without_noise)

    def offered(self) -> list[str]:
        return self.page.keys if has_noise(self.session.setup.model) else []

    def refresh(self) -> None:
        self.without_noise.setVisible(not self.offered())
        super().refresh()

    def pages(self) -> Iterator[str]:
        yield from super().pages() if self.offered() else [""]
