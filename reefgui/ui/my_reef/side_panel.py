"""What stands at the side in My reef: the survey, and the list of its sites."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QLineEdit, QListWidget, QListWidgetItem, QMenu, QPushButton, QWidget

from reefgui.base.translation import tr, tr_plural
from reefgui.project.document import Document
from reefgui.surveys.survey import Survey
from reefgui.surveys.vocabulary import key_of
from reefgui.ui.my_reef import Settings
from reefgui.ui.my_reef.reef import Reef, site_title
from reefgui.ui.text import tooltip
from reefgui.ui.widgets.basic import Choice, button, column, label, row

# A title, what it does, and a hint.
Way = tuple[str, Callable[[], object], str]
_MOST_WITHOUT_SEARCH = 15


class SidePanel(QWidget):
    def __init__(self, document: Document, ways: Sequence[Way], remove: Callable[[], object]):
        super().__init__()
        self._document = document
        self._survey: Survey | None = None
        self.setAccessibleName(tr("Sites"))
        self.surveys, self.sites = Choice(tr("Survey")), QListWidget()
        self.sites.setAccessibleName(tr("Sites"))
        self.sites.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.sites.setWordWrap(True)
        self.sites.setSpacing(2)
        self.search = QLineEdit(placeholderText=tr("Find a site"))
        self.search.setAccessibleName(tr("Find a site"))
        self._count = label(bold=True)
        add = QPushButton(tr("Add a survey"))
        add.setMenu(menu := QMenu(add))
        for title, action, _ in ways:
            menu.addAction(title).triggered.connect(lambda _=False, action=action: action())
        self._remove = button(tr("Remove"), remove, tr("Take this survey out of the project."))
        buttons = row(add, self._remove)
        buttons.setStretch(0, 1)
        layout = column(self.surveys, buttons, self._count, self.search, self.sites)
        layout.setContentsMargins(10, 8, 6, 6)
        self.setLayout(layout)
        self.surveys.chosen.connect(self._choose_survey)
        self.search.textChanged.connect(self._filter)
        self.sites.currentRowChanged.connect(self._choose_site)
        self.sites.clicked.connect(lambda index: self._choose_site(index.row()))

    def show_reef(self, reef: Reef | None) -> None:
        survey = reef.survey if reef else None
        names = list(survey.by_site) if survey else []
        options: list[tuple[str | None, str]] = []
        if reef:
            options = [(each.survey.name, each.survey.name) for each in reef.records.entries]
            options += [(None, reef.survey.name)] * reef.is_example
        self.surveys.offer(options, reef.survey.name if reef and not reef.is_example else None)
        self.surveys.setVisible(bool(reef))
        self._remove.setVisible(bool(reef))
        self.search.setVisible(len(names) > _MOST_WITHOUT_SEARCH)
        count = tr_plural("{count} site", "{count} sites", len(names)).format(count=len(names))
        self._count.setText(count if names else tr("No sites yet"))
        with QSignalBlocker(self.sites):
            if survey is not self._survey:
                self._survey = survey
                self.sites.clear()
                self.search.clear()
                for title in (site_title(name, survey) for name in names) if survey else ():
                    QListWidgetItem(title, self.sites).setToolTip(tooltip(title))
            if reef and self.sites.currentRow() != names.index(reef.site):
                self.sites.setCurrentRow(names.index(reef.site))

    def _filter(self, text: str) -> None:
        for item in map(self.sites.item, range(self.sites.count())):
            item.setHidden(key_of(text) not in key_of(item.text()))

    def _choose_survey(self, name: str | None) -> None:
        self._document.set_view({Settings.survey.key: name, Settings.example.key: name is None})

    def _choose_site(self, index: int) -> None:
        if self._survey and index >= 0:
            page = "fit" if Settings.page.read(self._document.view, "") == "fit" else "survey"
            self._document.set_view({Settings.site.key: list(self._survey.by_site)[index], Settings.page.key: page})
