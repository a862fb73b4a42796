"""The covers of each year as they have been read, as stacked bars."""

import numpy as np

from reefgui.base.translation import tr
from reefgui.surveys.observations import Group
from reefgui.surveys.preview import Preview
from reefgui.ui.plots.marks import Bars, Mark, Rule, Text
from reefgui.ui.plots.plot import Plot
from reefgui.ui.survey_import.titles import GROUP_COLOURS, group_titles
from reefgui.ui.widgets.basic import Choice
from reefgui.ui.widgets.cards import Card

# In per cent. A thinner part of a bar has no room for a question mark.
_ROOM_FOR_A_MARK = 10
_MOST_TICKS = 6


class CoversPicture(Card):
    def __init__(self) -> None:
        self.sites = Choice(tr("Site"), 14)
        self.plot = Plot(tr("The covers of each year, stacked"))
        super().__init__(tr("Covers"), self.plot, beside=self.sites)
        self._preview: Preview | None = None
        self._site: str | None = None
        self.plot.setMinimumHeight(90)
        self.sites.chosen.connect(self._show_site)
        self._show_site(None)

    def show_preview(self, preview: Preview) -> None:
        self._preview = preview
        site = self._site if self._site in preview.sites else None
        self.sites.offer([(None, tr("All sites")), *((name, name) for name in preview.sites if name)], site)
        self.sites.setVisible(len(preview.sites) > 1)
        self._show_site(site)

    def _show_site(self, site: str | None) -> None:
        self._site = site
        preview = self._preview
        if preview is None or not preview.sums:
            self.set_hint("")
            self.plot.show_message(tr("The covers are drawn here once they have been found."))
            return
        years, means = preview.yearly(None if site is None else preview.sites.index(site))
        self.set_hint(
            _latest(years[-1], *(means.get(group, [np.nan])[-1] for group in (Group.CORAL, Group.MACROALGAE)))
        )
        marks: list[Mark] = []
        top = np.zeros(len(years))
        for group in (each for each in GROUP_COLOURS if each in means):
            heights = 100 * np.nan_to_num(means[group])
            top = top + heights
            # Each bar stands on zero, so the tallest is painted first.
            marks.insert(0, Bars(years, top, label=group_titles()[group], colour=GROUP_COLOURS[group]))
            if group == Group.UNKNOWN:
                roomy = np.flatnonzero(heights > _ROOM_FOR_A_MARK)
                marks += [Text(years[index], top[index] - heights[index] / 2, "?") for index in roomy]
        ticks = range(years[0], years[-1] + 1, (years[-1] - years[0]) // _MOST_TICKS + 1)
        self.plot.set_axes(
            "", (years[0] - 1, years[-1] + 1), tr("Cover (%)"), (0, 1.05 * max(100, top.max())), padding=0
        )
        self.plot.set_ticks("bottom", [(year, str(year) if year else tr("unknown")) for year in ticks])
        self.plot.set_marks([*marks, Rule(y=100)])


def _latest(year: int, coral: float, macroalgae: float) -> str:
    visit = str(year) if year else tr("The survey")
    if np.isnan(coral):
        return tr("{visit} has no value for coral.").format(visit=visit)
    if np.isnan(macroalgae):
        return tr("{visit} has {coral:.3g} % coral.").format(visit=visit, coral=100 * coral)
    sentence = tr("{visit} has {coral:.3g} % coral and {macroalgae:.3g} % macroalgae.")
    return sentence.format(visit=visit, coral=100 * coral, macroalgae=100 * macroalgae)
