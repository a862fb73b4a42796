"""A table that shares its spare width among its columns."""

from collections.abc import Sequence

from reefgui.ui.widgets.table import TextTable

# In pixels: the most that a column gains, and what is kept free for a scroll bar.
_MOST_EXTRA = 44
_KEPT_FREE = 24


class RoomyTable(TextTable):
    def _needs(self, titles: Sequence[str]) -> list[int]:
        needs = super()._needs(titles)
        extra = min(_MOST_EXTRA, max(0, self.width() - _KEPT_FREE - sum(needs)) // len(needs))
        return [need + extra for need in needs]
