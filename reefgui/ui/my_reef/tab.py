"""My reef: bring in a survey, read each site's outlook, and take it away as a report or a workbook."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication, QKeySequence, QShortcut
from PySide6.QtWidgets import QDialog, QProgressBar, QWidget

from reefgui.base.errors import InputError
from reefgui.base.translation import tr
from reefgui.project.reef_records import Records, StoredSurvey
from reefgui.surveys.reading import Source
from reefgui.ui.export.actions import choose_export, export
from reefgui.ui.files.choose import SURVEY_SUFFIXES, choose_file, file_filter
from reefgui.ui.my_reef import Settings
from reefgui.ui.my_reef.fit_page import FitPage, Fitter
from reefgui.ui.my_reef.reef import SECTION, Reef, records_of, reef_in, stored
from reefgui.ui.my_reef.report import Findings, report_pdf, stream_findings
from reefgui.ui.my_reef.side_panel import SidePanel, Way
from reefgui.ui.my_reef.site_page import SitePage, Title
from reefgui.ui.my_reef.sites_page import Overview, SitesPage
from reefgui.ui.my_reef.workbook import workbook_of
from reefgui.ui.pages.subpages import Pages
from reefgui.ui.pages.view import View
from reefgui.ui.session import Session
from reefgui.ui.survey_import.preview import Preview
from reefgui.ui.survey_import.typing_dialog import TypingDialog
from reefgui.ui.widgets.basic import STRETCH, bold_font, button, column, label, row
from reefgui.ui.widgets.messages import tell

# Does on the GUI thread what needs it, and leaves the rest to its result.
Encoder = Callable[[Findings], Callable[[], bytes]]


class Tab(View):
    def __init__(self, session: Session):
        super().__init__(session)
        self.fitter, self.overview = Fitter(session, self), Overview(self)
        self.page = Pages[View](
            self.document,
            Settings.page,
            tr("Pages of My reef"),
            {
                "survey": (tr("This site"), partial(SitePage, session, self.overview.give_way)),
                "sites": (tr("All sites"), partial(SitesPage, session, self.overview)),
                "fit": (tr("Fit, for modellers"), partial(FitPage, session, self.fitter)),
            },
        )
        self.page.bar.setDrawBase(False)
        ways: list[Way] = [
            (tr("Open a survey…"), self._choose_file, tr("A CSV or Excel file of benthic cover.")),
            (tr("Paste cells"), self.paste, tr("Cells copied from a spreadsheet, with their headings.")),
            (tr("Type in covers…"), self.type_in, tr("One line for each site and year.")),
            (tr("Try an example"), self.open_example, tr("A survey simulated by ReefGUI. It is not field data.")),
        ]
        self.side = SidePanel(self.document, ways, self._remove_survey)
        # Until the window takes it, so that it is deleted with the tab.
        self.side.setParent(self)
        self.side.hide()
        self.report_button = button(tr("Report…"), self.export_own_report, tr("Two pages to print, as a PDF."))
        self.workbook_button = button(tr("Workbook…"), self.export_workbook, tr("All the tables, for a spreadsheet."))
        self.welcome = label(wrap=True)
        self._invitation, self._page_row = self._invite(ways), QWidget()
        self._page_row.setLayout(row(self.page.bar, STRETCH, self.workbook_button, self.report_button))
        self.page.stack.addWidget(self._invitation, 1)
        layout = column(self._page_row, self.page.stack)
        layout.setContentsMargins(9, 7, 9, 4)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        QShortcut(QKeySequence.StandardKey.Paste, self, self.paste)

    def _invite(self, ways: list[Way]) -> QWidget:
        title = Title(tr("Where is your reef heading?"))
        buttons = [button(*way) for way in ways]
        buttons[0].setFont(bold_font())
        for each in (title, self.welcome):
            each.setAlignment(Qt.AlignmentFlag.AlignCenter)
        layout = column(STRETCH, title, self.welcome, row(STRETCH, *buttons, STRETCH), STRETCH)
        layout.setContentsMargins(40, 0, 40, 40)
        layout.setSpacing(16)
        invitation = QWidget()
        invitation.setLayout(layout)
        return invitation

    def side_panel(self) -> QWidget:
        return self.side

    def refresh(self) -> None:
        try:
            reef = Reef.of(self.document.content, self.document.view)
            self.welcome.setText(
                tr(
                    "Open or drop a survey of benthic cover, and get a ten-year outlook for each site, with how far "
                    "to trust it.\nExports from MERMAID, AGRRA, CPCe and CoralNet are recognised."
                )
            )
        except InputError as error:
            reef = None
            self.welcome.setText(str(error))
        self._page_row.setVisible(reef is not None)
        self._invitation.setVisible(reef is None)
        self.side.show_reef(reef)
        self.page.follow(self.page.keys if reef else ())
        self.overview.follow(reef.survey if reef else None)

    def pages(self) -> Iterator[str]:
        sections = self.document.content.sections
        self.open_example()
        for key in self.page.keys:
            self.page.choose(key)
            if key == "fit":
                self.fitter.start()
            yield key
        Settings.example.write(self.document, None)
        self.document.edit(replace(self.document.content, sections=sections))

    def _records(self) -> Records | None:
        """None, after saying why, if the project's surveys cannot be read: they must not be overwritten."""
        try:
            return records_of(self.document.content)
        except InputError as error:
            tell(self, tr("A survey cannot be added to this project."), str(error))
            return None

    def _choose_file(self) -> None:
        filters = [file_filter(tr("Surveys"), SURVEY_SUFFIXES), file_filter(tr("All files"), [""])]
        choose_file(self, tr("Open a survey"), filters, self.open_file)

    def open_file(self, path: Path) -> None:
        self._preview(Source(path))

    def paste(self) -> None:
        text, records = QGuiApplication.clipboard().text(), self._records()
        if not text.strip():
            tell(self, tr("There is nothing to paste."), tr("Copy the cells in your spreadsheet, with their headings."))
        elif records:
            taken = {each.survey.name for each in records.entries}
            names = (tr("Pasted cells {number}").format(number=number + 1) for number in range(len(taken) + 1))
            self._preview(Source(text.encode(errors="replace"), next(name for name in names if name not in taken)))

    def _preview(self, source: Source) -> None:
        if records := self._records():
            dialog = Preview(self.session, self, source, [each.recipe for each in reversed(records.entries)])
            dialog.imported.connect(self.keep)
            dialog.open()

    def type_in(self) -> None:
        if records := self._records():
            dialog = TypingDialog(self, self.document, next((each.typed for each in records.entries if each.typed), ""))
            dialog.imported.connect(self.keep)
            dialog.open()

    def open_example(self) -> None:
        if self._records():
            self.document.set_view({Settings.example.key: True, Settings.page.key: "survey"})

    def keep(self, entry: StoredSurvey) -> None:
        if records := self._records():
            records = records.with_entry(entry)
            self.document.set_section(SECTION, stored(records))
            # What was tried on another survey must not shape the first sight of this one.
            cleared = (Settings.example, Settings.grazing, Settings.loss, Settings.heat, Settings.scenario)
            shown = {Settings.survey.key: records.entries[-1].survey.name, Settings.page.key: "survey"}
            self.document.set_view({**dict.fromkeys(each.key for each in cleared), **shown})

    def _remove_survey(self) -> None:
        reef = reef_in(self.document)
        if reef and reef.is_example:
            Settings.example.write(self.document, None)
        elif reef:
            self.document.set_section(SECTION, stored(reef.records.without(reef.survey.name)))

    def export_own_report(self) -> bool:
        return self._choose_export(".pdf", lambda findings: partial(bytes, report_pdf(findings)))

    def export_workbook(self) -> bool:
        return self._choose_export(".xlsx", lambda findings: partial(workbook_of, findings))

    def _choose_export(self, suffix: str, encoder: Encoder) -> bool:
        reef = reef_in(self.document)
        if reef:
            name = reef.survey.name.rpartition(".")[0] or reef.survey.name
            choose_export(self, tr("{name} outlook").format(name=name), suffix, partial(Export, self, reef, encoder))
        return reef is not None


class Export(QDialog):
    """Waits for the outlook of every site, saves the file, and then deletes itself."""

    def __init__(self, tab: Tab, reef: Reef, encoder: Encoder, path: Path):
        super().__init__(tab)
        self._bar = QProgressBar(textVisible=False, maximum=len(tab.overview.rows))
        self._bar.setAccessibleName(tr("Progress"))
        cancel = row(STRETCH, button(tr("Cancel"), self.reject))
        layout = column(label(tr("Working out each site's outlook…")), self._bar, cancel)
        layout.setContentsMargins(14, 14, 14, 14)
        self.setLayout(layout)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._tab, self._reef, self._encoder, self._path = tab, reef, encoder, path
        self._channel = tab.session.engine.channel(self)
        self._channel.replied.connect(self._save)
        self._channel.failed.connect(self._fail)
        self.finished.connect(self._channel.cancel)
        tab.overview.changed.connect(self._follow)
        self.setWindowTitle("ReefGUI")
        self.open()
        self._follow()

    def _follow(self) -> None:
        overview = self._tab.overview
        if not self.isVisible():
            return
        if overview.failure:
            self._fail(overview.failure)
        elif overview.complete:
            self._channel.request(partial(stream_findings, self._reef, overview.rows))
        else:
            self._bar.setValue(overview.done)

    def _save(self, findings: Findings) -> None:
        self.accept()
        export(self._tab.window(), self._path, self._encoder(findings))

    def _fail(self, reason: str) -> None:
        self.accept()
        tell(self._tab, tr("{file} was not saved.").format(file=self._path.name), reason)
