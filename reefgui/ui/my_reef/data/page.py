"""The Data page: what the record holds, the questions that it raises, and its exports."""

import html
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QMenu, QPushButton, QStackedWidget, QTabBar

from reefgui.base.translation import tr, tr_plural
from reefgui.monitoring.doubts import conflict_sentences, doubts_about_files, twins_sentence
from reefgui.monitoring.places import Twins, probable_twins
from reefgui.monitoring.record import Record
from reefgui.monitoring.tidy import tidy_bytes
from reefgui.project.old_surveys import unread_surveys
from reefgui.reports.addition_words import record_sentence
from reefgui.reports.geojson import geojson_bytes
from reefgui.ui.export.actions import choose_export, export
from reefgui.ui.my_reef import Settings
from reefgui.ui.my_reef.adding import Adding
from reefgui.ui.my_reef.addition_dialog import ConflictDialog
from reefgui.ui.my_reef.data.events import EventsPart
from reefgui.ui.my_reef.data.files import FilesPart
from reefgui.ui.my_reef.data.labels import LabelsPart
from reefgui.ui.my_reef.data.part import Part
from reefgui.ui.my_reef.data.sites import SitesPart
from reefgui.ui.my_reef.data.units import UnitsPart
from reefgui.ui.my_reef.reef import record_in_view, reef_in
from reefgui.ui.pages.page import Page
from reefgui.ui.session import Session
from reefgui.ui.theme import GAP
from reefgui.ui.widgets.basic import STRETCH, button, column, label, row
from reefgui.ui.widgets.cards import frame
from reefgui.ui.widgets.messages import ask

_MOST_PAIRS_LISTED = 15


class DataPage(Page):
    def __init__(self, session: Session, adding: Adding):
        super().__init__(session)
        self._record: Record | None = None
        self._twins: list[Twins] = []
        self.question = label(wrap=True)
        self.merge_button = button(tr("Merge them"), lambda: self._merge(self._twins[:1]))
        self.apart_button = button(tr("Keep them apart"), self._keep_apart)
        self.merge_all_button = button("", self._ask_to_merge_all)
        self.settle_button = button(tr("Choose which to keep…"), self._settle)
        asking = row(self.question, self.merge_button, self.apart_button, self.merge_all_button, self.settle_button)
        asking.setContentsMargins(GAP, GAP - 5, GAP - 4, GAP - 5)
        asking.setStretch(0, 1)
        self._strip = frame("tint", asking)
        self.units = UnitsPart(self.document)
        titled: dict[str, tuple[str, Part]] = {
            "files": (tr("Files"), FilesPart(self.document, adding)),
            "sites": (tr("Sites"), SitesPart(self.document)),
            "labels": (tr("Labels"), LabelsPart(self.document)),
            "units": (tr("Sampling units"), self.units),
            "events": (tr("Events"), EventsPart(self.document)),
        }
        self.parts = {key: part for key, (_, part) in titled.items()}
        self.bar = QTabBar(expanding=False)
        self.bar.setAccessibleName(tr("Parts of the record"))
        self._stack = QStackedWidget()
        for title, part in titled.values():
            self.bar.addTab(title)
            self._stack.addWidget(part)
        self.bar.currentChanged.connect(self._choose_part)
        inside = column(row(self.bar, STRETCH, self._export_button()), self._stack)
        inside.setContentsMargins(GAP, GAP - 2, GAP, GAP - 2)
        self.lay_out(self._strip, frame("card", inside))

    def _export_button(self) -> QPushButton:
        menu = QMenu(self)
        self.tidy_action = menu.addAction(tr("The whole record, as one table…"), self._export_tidy)
        self.geojson_action = menu.addAction(tr("The sites, for a map (GeoJSON)…"), self._export_geojson)
        opener = button(tr("Save as…"), bool, icon="download")
        opener.setMenu(menu)
        return opener

    def refresh(self) -> None:
        record = record_in_view(self.document)
        if not record.batches:
            return
        if record is not self._record:
            self._record = record
            warnings = [unread_surveys(self.document.content.sections), *doubts_about_files(record)]
            note = tr("Every change here can be undone, and none alters your files.")
            self.headline.say(record_sentence(record), note, warnings=warnings)
            self._ask(record)
            self.tidy_action.setEnabled(bool(record.years))
            self.geojson_action.setEnabled(any(record.details[name].position for name in record.years))
        key = Settings.data_part.read(self.document.view, "files", self.parts)
        with QSignalBlocker(self.bar):
            self.bar.setCurrentIndex(list(self.parts).index(key))
        self._stack.setCurrentWidget(self.parts[key])
        self.parts[key].follow(record, editable=record is self.document.content.record)
        if self.parts[key] is self.units:
            self.units.follow_site()

    def _choose_part(self, index: int) -> None:
        Settings.data_part.write(self.document, list(self.parts)[index])

    def _ask(self, record: Record) -> None:
        """One question at a time: conflicts first, and then each pair of names."""
        conflicts = record.open_conflicts
        self._twins = [] if conflicts else probable_twins(record)
        if conflicts:
            self.question.setText(conflict_sentences(record, conflicts[:1])[0])
        elif self._twins:
            self.question.setText(twins_sentence(self._twins[0]))
        self.settle_button.setVisible(bool(conflicts))
        self.merge_button.setVisible(bool(self._twins))
        self.apart_button.setVisible(bool(self._twins))
        self.merge_all_button.setText(tr("All {count:,} such pairs…").format(count=len(self._twins)))
        self.merge_all_button.setVisible(len(self._twins) > 1)
        self._strip.setVisible(bool(conflicts or self._twins))

    def _ask_to_merge_all(self) -> None:
        count = len(self._twins)
        headline = tr_plural("Merge this {count:,} pair?", "Merge these {count:,} pairs?", count).format(count=count)
        pairs = [f"{each.old} → {each.new}" for each in self._twins[:_MOST_PAIRS_LISTED]]
        if count > len(pairs):
            pairs.append("…")
        box = ask(self, headline, "", (tr("&Merge"), partial(self._merge, self._twins)))
        box.setInformativeText(
            "".join(f"<p style='margin: 2px'><nobr>{html.escape(pair)}</nobr></p>" for pair in pairs)
        )

    def _merge(self, twins: Sequence[Twins]) -> None:
        self.document.set_record(self.document.content.record.merged((each.old, each.new) for each in twins))

    def _keep_apart(self) -> None:
        twins = self._twins[0]
        self.document.set_record(self.document.content.record.keeping_apart(twins.old, twins.new))

    def _settle(self) -> None:
        dialog = ConflictDialog(self, self.document.content.record)
        dialog.settled.connect(self.document.set_record)
        dialog.open()

    def _export_tidy(self) -> None:
        self._export(tr("Reef record"), ".csv", partial(tidy_bytes, record_in_view(self.document)))

    def _export_geojson(self) -> None:
        if reef := reef_in(self.document):
            self._export(tr("Reef sites"), ".geojson", partial(geojson_bytes, reef.status))

    def _export(self, name: str, suffix: str, encode: Callable[[], bytes]) -> None:
        def save(path: Path) -> None:
            export(self.window(), path, encode)

        choose_export(self, name, suffix, save)
