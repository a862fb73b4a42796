"""Options side by side against doing nothing, for a site or a group."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QLineEdit, QSizePolicy, QWidget

from reefgui.base.errors import InputError
from reefgui.base.translation import tr
from reefgui.forecast.assessed import Years
from reefgui.forecast.comparison import Comparison, stream_comparison
from reefgui.forecast.options import MAX_NAME, Option
from reefgui.project import options as stored
from reefgui.project.handover import with_site
from reefgui.project.scenario import Scenario, checked_together, free_name
from reefgui.reports import options as words
from reefgui.reports.document import printable
from reefgui.reports.options import Entry
from reefgui.ui.my_reef import Settings
from reefgui.ui.my_reef.option_editor import OptionEditor
from reefgui.ui.my_reef.option_list import OptionList
from reefgui.ui.my_reef.outlook_charts import option_figure
from reefgui.ui.my_reef.reef import Reef, reef_in
from reefgui.ui.my_reef.trying import ONE_SITE, draft_in, draft_settings, group_scopes, revise_old_heat, scope_in
from reefgui.ui.pages.entry import OPEN_TAB
from reefgui.ui.pages.page import Page
from reefgui.ui.plots.plot import Plot
from reefgui.ui.session import Session
from reefgui.ui.theme import GAP
from reefgui.ui.widgets.basic import STRETCH, Choice, button, column, label, row
from reefgui.ui.widgets.cards import Card
from reefgui.ui.widgets.scrolling import scrolling

_EDITOR_CHARACTERS = 33
_LEAST_PLOT_HEIGHT = 140


class OptionsPage(Page):
    """The list has the kept options, the project's scenarios, and last the draft: what is being tried out."""

    def __init__(self, session: Session):
        super().__init__(session)
        self.entries: list[Entry] = []
        self.comparison: Comparison | None = None
        self._options: tuple[Option, ...] = ()
        self._selected = 0
        self._sites: dict[str, Years] = {}
        self._refusal = ""
        self._comparing = self.job(self._receive, self._refuse)
        self.scope = Choice(tr("Sites"))
        self.list = OptionList()
        self.plot = Plot(tr("Coral cover"))
        self.effect = label(wrap=True, tone="muted", look="small")
        self.editor = OptionEditor()
        self.name = QLineEdit(maxLength=MAX_NAME)
        self.name.setAccessibleName(tr("Name"))
        self.keep_button = button(tr("Keep"), self._keep, tr("Add it to the list of options."), look="primary")
        self.reset_button = button(tr("Reset"), self._reset, tr("Back to the reef as it is."))
        self.remove_button = button(tr("Remove"), self._remove)
        self.run_button = button(
            tr("Run in Scenarios"), self._run, tr("Run it in the model, with rates typical of this site."), look="link"
        )
        self._about_scenario = label(wrap=True)
        self._arrange()
        self.scope.chosen.connect(self._choose_scope)
        self.list.picked.connect(self._select)
        self.editor.edited.connect(self._change)
        self.name.editingFinished.connect(self._rename)

    def _arrange(self) -> None:
        self.plot.graphics.setMinimumHeight(100)
        # The list gets the height that it needs, and the plot what is left.
        listing = scrolling(column(self.list), snug=True)
        self.plot.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        self.plot.setMinimumHeight(_LEAST_PLOT_HEIGHT)
        gains = Card(tr("Gain in coral after ten years, in points"), listing, beside=self.scope)
        self._course = Card(tr("Coral cover"), self.plot, beside=self.run_button)
        results = column(gains, self._course)
        results.setStretch(1, 1)
        buttons = row(self.keep_button, self.reset_button, self.remove_button, STRETCH)
        controls = column(self.name, self.editor, self._about_scenario, buttons, self.effect, STRETCH)
        controls.setContentsMargins(0, 4, 0, 0)
        controls.setSpacing(8)
        self._editing = Card("", scrolling(controls))
        self._editing.setFixedWidth(_EDITOR_CHARACTERS * self.fontMetrics().horizontalAdvance("n") + 2 * GAP)
        self._body = QWidget()
        cards = row(results, self._editing)
        self._body.setLayout(cards)
        for layout in (results, cards):
            layout.setSpacing(GAP)
        self.lay_out(self._body)

    def refresh(self) -> None:
        reef = reef_in(self.document)
        if reef is None:
            return
        revise_old_heat(self, self.document)
        draft = draft_in(self.document.view)
        try:
            self._options = stored.options_in(reef.content.sections)
            self.entries = words.entries_in(reef.content, draft)
        except InputError as error:
            # Saved options that cannot be read must not be overwritten.
            self._body.setEnabled(False)
            self._comparing.cancel()
            self.headline.say(str(error))
            self.plot.show_message(str(error))
            return
        if not draft.events:
            self.entries.append(Entry(tr("What if…"), tr("Move a slider to try an option of your own."), (), draft))
        self._body.setEnabled(True)
        self._selected = self._selected_index()
        self.list.show_entries(self.entries, self._selected)
        self._show_editor(self.entries[self._selected])
        self._follow_scope(reef)
        self._request()
        self._show_results()

    def _selected_index(self) -> int:
        view = self.document.view
        for index, entry in enumerate(self.entries):
            if isinstance(entry.source, Scenario) and entry.source.name == Settings.scenario.read(view, ""):
                return index
        return Settings.option.read(view, len(self.entries) - 1, range(len(self._options)))

    @property
    def _on_draft(self) -> bool:
        return self._selected == len(self.entries) - 1

    def _show_editor(self, entry: Entry) -> None:
        is_option = isinstance(entry.source, Option)
        is_kept = is_option and not self._on_draft
        self._editing.set_title("" if is_kept else tr("What if…") if is_option else tr("Scenario"))
        self.name.setVisible(is_kept)
        self.editor.setVisible(is_option)
        self.remove_button.setVisible(is_kept)
        for action in (self.keep_button, self.reset_button):
            action.setVisible(self._on_draft)
            action.setEnabled(bool(entry.events))
        self._about_scenario.setVisible(not is_option)
        self._about_scenario.setText("\n\n".join([entry.description, tr("Change it under Models › Scenarios.")]))
        if isinstance(entry.source, Option):
            self.editor.show_option(entry.source)
            self.name.setPlaceholderText(words.option_title(replace(entry.source, name="")))
            if not self.name.isModified():
                self.name.setText(entry.source.name)

    def _follow_scope(self, reef: Reef) -> None:
        status = reef.status
        scope = scope_in(self.document.view, status, reef.site)
        groups = [((each.key, None), each.title) for each in group_scopes(status)]
        sites = [((ONE_SITE, each.site), each.title) for each in status.sites]
        self.scope.offer([*groups, *sites], (scope.key, reef.site if scope.key == ONE_SITE else None))
        self.scope.setVisible(len(sites) > 1)
        wanted = {name: reef.record.years[name] for name in scope.sites}
        if wanted != self._sites:
            self._sites = wanted
            self._refusal = ""
            self.comparison = None

    def _request(self) -> None:
        """Only for what is not yet known, so that a slider moves one option at the cost of one."""
        known = self.comparison.courses if self.comparison else {}
        missing = [entry.events for entry in self.entries if entry.events not in known]
        if missing:
            self._comparing.request(partial(stream_comparison, self._sites, missing), key=(self._sites, missing))

    def _receive(self, result: float | Comparison) -> None:
        if not isinstance(result, Comparison):
            self._comparing.report(result)
            return
        known = self.comparison.courses if self.comparison else {}
        kept = {entry.events: known[entry.events] for entry in self.entries if entry.events in known}
        self.comparison = replace(result, courses={**kept, **result.courses})
        self._show_results()

    def _refuse(self, reason: str) -> None:
        self._refusal = reason
        self._show_results()

    def _show_results(self) -> None:
        comparison = self.comparison
        selected = self.entries[self._selected]
        can_run = bool(comparison and len(comparison.sites) == 1 and isinstance(selected.source, Option))
        self.run_button.setVisible(can_run and bool(selected.events))
        if comparison is None:
            message = self._refusal or tr("Working out the outlook…")
            self.headline.say(message)
            self.plot.show_message(message)
            self.list.show_gains([None] * len(self.entries))
            self.effect.clear()
            return
        courses = [comparison.courses.get(entry.events) if entry.events else None for entry in self.entries]
        self.list.show_gains([course.final_gain if course else None for course in courses])
        # While a slider moves, the words and the picture stay until the next are ready.
        if any(entry.events not in comparison.courses for entry in self.entries):
            return
        notes = [words.untested(), *words.cautions(comparison), words.how_to_read()]
        self.headline.say(words.headline(comparison, self.entries), *notes)
        self.plot.show_figure(option_figure(comparison, courses[self._selected], selected.title))
        self._course.set_title(self.plot.title)
        effect = words.effect(comparison, selected) if selected.events else words.baseline(comparison)
        self.effect.setText(printable(effect))

    def _choose_scope(self, chosen: tuple[str, str | None]) -> None:
        key, site = chosen
        self.document.set_view({Settings.options_for.key: key} | ({} if site is None else {Settings.site.key: site}))

    def _select(self, index: int) -> None:
        self._rename()
        source = self.entries[index].source
        self.document.set_view(
            {
                Settings.option.key: index if index < len(self._options) else None,
                Settings.scenario.key: source.name if isinstance(source, Scenario) else None,
            }
        )

    def _change(self, option: Option, gesture: object) -> None:
        if self._on_draft:
            self.document.set_view(draft_settings(option))
        else:
            options = list(self._options)
            options[self._selected] = option
            self._store(options, gesture)

    def _rename(self) -> None:
        if self.name.isModified() and self._selected < len(self._options):
            self.name.setModified(False)
            self._change(replace(self._options[self._selected], name=self.name.text().strip()), None)

    def _store(self, options: Sequence[Option], gesture: object = None) -> bool:
        try:
            section = stored.section_of(options)
        except InputError as error:
            self.session.refused.emit(str(error))
            return False
        self.document.set_section(stored.SECTION, section, gesture)
        return True

    def _keep(self) -> None:
        place = len(self._options)
        if self._store([*self._options, draft_in(self.document.view)]):
            self.document.set_view({**draft_settings(Option()), Settings.option.key: place})
            self.name.setFocus()

    def _reset(self) -> None:
        self.document.set_view(draft_settings(Option()))

    def _remove(self) -> None:
        others = [option for index, option in enumerate(self._options) if index != self._selected]
        Settings.option.write(self.document, None)
        self._store(others)

    def _run(self) -> None:
        entry = self.entries[self._selected]
        reef = reef_in(self.document)
        if not (reef and self.comparison and isinstance(entry.source, Option)):
            return
        site = self.comparison.sites[0]
        content = with_site(self.document.content, site, reef.status.site(site.site).title)
        events = entry.source.scenario_events
        scenario = next((each for each in content.scenarios if each.events == events), None)
        try:
            if scenario is None:
                scenario = Scenario(free_name(words.option_title(entry.source), content.scenarios), events)
                content = replace(content, scenarios=checked_together([*content.scenarios, scenario]))
        except InputError as error:
            self.session.refused.emit(str(error))
            return
        self.document.edit(replace(content, setup=scenario.applied_to(content.setup), chosen=scenario.name))
        OPEN_TAB.write(self.document, "scenarios")
