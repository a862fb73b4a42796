"""A document as plain data: what it says and in what order. The writers of PDF and of Word's format lay it out."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto

# XML cannot hold these, and a page cannot show them.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Tone(Enum):
    PLAIN = auto()
    # A little larger, for what should be read first.
    LEADING = auto()
    # Small print, such as a caption.
    ASIDE = auto()


class Chart(Enum):
    TREND = auto()
    RANKING = auto()
    GROUPS = auto()
    PLANE = auto()
    MAP = auto()
    OUTLOOK = auto()
    SITE = auto()


@dataclass(frozen=True)
class Heading:
    text: str
    new_page: bool = False


@dataclass(frozen=True)
class Paragraph:
    text: str
    tone: Tone = Tone.PLAIN


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]
    tone: Tone = Tone.PLAIN


@dataclass(frozen=True)
class Column:
    """`share` is its width, relative to the other columns'. Text that is wider wraps."""

    title: str
    share: float = 1.0
    numeric: bool = False


@dataclass(frozen=True)
class Table:
    columns: Sequence[Column]
    rows: Sequence[Sequence[str]]

    @property
    def shares(self) -> list[float]:
        """Of the page's width. They add up to 1."""
        total = sum(column.share for column in self.columns)
        return [column.share / total for column in self.columns]


@dataclass(frozen=True)
class Picture:
    """Names a chart, which the window's code draws. `site` is for the charts of one site."""

    chart: Chart
    caption: str
    site: str = ""


Block = Heading | Paragraph | Bullets | Table | Picture


@dataclass(frozen=True)
class Report:
    """`byline` stands under the title, and `footer` on every page, beside its number."""

    title: str
    author: str
    byline: str
    footer: str
    blocks: Sequence[Block]

    @property
    def pictures(self) -> list[Picture]:
        return [block for block in self.blocks if isinstance(block, Picture)]


def printable(text: str) -> str:
    """Without control characters, and with no line break before a per cent sign."""
    return _UNPRINTABLE.sub(" ", text).replace(" %", "\u00a0%")
