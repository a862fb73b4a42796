"""Each site's outlook in a few words, streamed in behind the table of sites."""

import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from reefgui.forecast import sentences
from reefgui.forecast.assessed import Years, stream_assessments
from reefgui.forecast.assessment import Assessment

_SECONDS_A_ROW = 0.002


@dataclass(frozen=True)
class OutlookRow:
    """`rank` sorts the rows: it is the middle estimate of coral at the end."""

    label: str
    range_text: str
    rank: float

    @classmethod
    def of(cls, site: Assessment) -> "OutlookRow":
        low, _, middle, _, high = site.outlook.coral[-1].tolist()
        return cls(sentences.verdict_label(site), sentences.cover_range(low, high), middle)


def stream_outlooks(sites: Mapping[str, Years]) -> Iterator[dict[str, OutlookRow] | None]:
    """Ever more rows, less often the longer they take to draw. A site without coral cover has none."""
    rows: dict[str, OutlookRow] = {}
    due = 0.0
    given = 0
    for site in stream_assessments(sites):
        if site:
            rows[site.site] = OutlookRow.of(site)
        if len(rows) > given and time.monotonic() > due:
            given = len(rows)
            yield dict(rows)
            due = time.monotonic() + _SECONDS_A_ROW * len(sites)
        else:
            yield None
    yield rows
