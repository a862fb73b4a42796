"""Text for the eye that still knows its value, so that a table on screen can become a workbook in any language."""

from typing import Self


class Valued(str):
    """A `str` in every way. Joining it to other text gives a plain one.

    `value` is a number, or a text without its ornament. `low` and `high`, or `error`, get columns of their own.
    A `share` runs from 0 to 1 and is shown as a percentage. `unit` goes into the title of the column.
    """

    value: float | str | None
    low: float | None
    high: float | None
    error: float | None
    share: bool
    unit: str

    def __new__(
        cls,
        text: str,
        value: float | str | None = None,
        *,
        low: float | None = None,
        high: float | None = None,
        error: float | None = None,
        share: bool = False,
        unit: str = "",
    ) -> Self:
        self = super().__new__(cls, text)
        self.value = value
        self.low = low
        self.high = high
        self.error = error
        self.share = share
        self.unit = unit
        return self
