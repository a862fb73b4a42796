"""One site's sampling units, each with its file and rows. A unit can be left out, with a reason."""

from functools import partial

from reefgui.base.translation import tr
from reefgui.monitoring.doubts import site_title
from reefgui.monitoring.provenance import Standing, UnitEntry, unit_entries
from reefgui.project.document import Document
from reefgui.reports.tables import place_words, standing_words
from reefgui.reports.wording import UNKNOWN, exact_cover, name_order
from reefgui.ui.my_reef import Settings
from reefgui.ui.my_reef.data.part import Part
from reefgui.ui.my_reef.roomy_table import RoomyTable
from reefgui.ui.widgets.basic import STRETCH, Choice, button, row

# A table's widget cannot take a site's many thousands of photographs at once.
_MOST_AT_ONCE = 2000


class UnitsPart(Part):
    def __init__(self, document: Document):
        super().__init__(document)
        self.entries: list[UnitEntry] = []
        self._year: int | None = None
        self.table = RoomyTable(tr("Sampling units"))
        self.table.setSelectionMode(RoomyTable.SelectionMode.ExtendedSelection)
        self.site = Choice(tr("Site"))
        self.site.chosen.connect(self._choose_site)
        self.year = Choice(tr("Year"), 6)
        self.year.chosen.connect(self._choose_year)
        self.leave_button = button(tr("Leave out…"), self._ask_reason)
        self.restore_button = button(tr("Count again"), partial(self._leave_out, None))
        hint = tr("Select sampling units to leave them out.")
        layout = self.lay_out(self.table, hint, self.leave_button, self.restore_button)
        layout.insertLayout(0, row(self.site, self.year, STRETCH))

    def follow_site(self) -> None:
        if self.site.currentText() != site_title(self._site()):
            self.fill()

    def _site(self) -> str:
        names = self.record.units.site_names
        return Settings.site.read(self.document.view, next(iter(self.record.years or names)), names)

    def fill(self) -> None:
        site = self._site()
        self.site.offer(
            [(name, site_title(name)) for name in sorted(self.record.units.site_names, key=name_order)], site
        )
        entries = sorted(unit_entries(self.record, site), key=lambda each: -(each.year or 0))
        years = list(dict.fromkeys(each.year for each in entries if each.year))
        offered: list[tuple[int | None, str]] = [(year, str(year)) for year in years]
        if len(entries) <= _MOST_AT_ONCE or not years:
            offered.insert(0, (None, tr("All years")))
        year = self._year if self._year in years else offered[0][0]
        self.year.offer(offered, year)
        self.entries = [each for each in entries if year in (None, each.year)]
        header = [tr("Date"), tr("Sampling unit"), tr("Coral"), tr("Macroalgae")]
        header += [tr("File"), tr("Place in the file"), tr("Note")]
        self.table.set_rows(header, [_row(each) for each in self.entries])

    def enable(self) -> None:
        standings = {self.entries[k].standing for k in self.selected() if k < len(self.entries)}
        self.leave_button.setEnabled(self.editable and Standing.COUNTS in standings)
        self.restore_button.setEnabled(self.editable and Standing.LEFT_OUT in standings)

    def _choose_site(self, site: str) -> None:
        self.table.clearSelection()
        Settings.site.write(self.document, site)

    def _choose_year(self, year: int | None) -> None:
        self._year = year
        self.table.clearSelection()
        self.fill()

    def _ask_reason(self) -> None:
        self.ask_text(tr("Why are these left out? The reason stays in the record."), self._leave_out)

    def _leave_out(self, reason: str | None) -> None:
        self.document.set_record(self.record.leaving_out([self.entries[k].number for k in self.selected()], reason))


def _row(unit: UnitEntry) -> list[str]:
    year = str(unit.year or UNKNOWN)
    date = unit.date if year in unit.date else " ".join(filter(None, [year, unit.date and f"({unit.date})"]))
    covers = exact_cover(unit.coral), exact_cover(unit.macroalgae)
    return [date, unit.name or UNKNOWN, *covers, unit.file, place_words(unit), standing_words(unit)]
