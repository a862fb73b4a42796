"""The finished cells of studies, as a project keeps them. docs/projects.md describes the format."""

import base64
import hashlib
import json
import math
import zlib
from dataclasses import replace
from typing import Any

import numpy as np

from reefgui.analysis.noise.sweep import Study, Sweep, empty_sweep
from reefgui.models.identity import fingerprint
from reefgui.models.timed_events import stored_fields

FORMAT = 1
_MOST_STUDIES = 3
_WORD = np.dtype("<u4")
_COUNTS = ("outcome_counts", "incidents", "cleared")


def study_key(study: Study) -> str:
    """Changes with anything that would change a cell."""
    numbers = [
        [[name, *span] for name, span in study.over.items()],
        sorted(study.params.items()),
        sorted(study.start.items()),
        [study.paths, study.until, study.radius, study.chosen_dt, study.refinement],
        [list(stored_fields(event).values()) for event in study.events],
    ]
    # Read back from a file, 50 may have become 50.0.
    text = json.dumps(
        [fingerprint(study.model), study.at_zero, study.seed, json.loads(json.dumps(numbers), parse_int=float)]
    )
    return hashlib.sha256(text.encode()).hexdigest()[:32]


def _records(stored: Any) -> dict[str, dict[str, Any]]:
    match stored:
        case {"format": int(version), "studies": dict(studies)} if version == FORMAT:
            return {key: each for key, each in studies.items() if isinstance(each, dict)}
    return {}


def cells_held(stored: Any, study: Study) -> int:
    records = _records(stored)
    return _cells(records.get(study_key(study), {})) if records else 0


def _cells(record: dict[str, Any]) -> int:
    return record["cells"] if type(record.get("cells")) is int else 0


def with_sweep(stored: Any, sweep: Sweep) -> Any:
    """`stored` with this result in it. Of the other studies, those with most cells stay."""
    record = {
        "cells": int(sweep.done.sum()),
        "done": _packed(sweep.done),
        "most_start_cover": sweep.most_start_cover,
        **{group: {name: _packed(each) for name, each in getattr(sweep, group).items()} for group in _COUNTS},
    }
    key = study_key(sweep.study)
    records = _records(stored)
    if _cells(records.get(key, {})) == record["cells"] and stored_sweep(stored, sweep.study):
        # Another build of zlib packs the same numbers differently, which would pass for a change.
        return stored
    others = sorted(records.keys() - {key}, key=lambda other: (-_cells(records[other]), other))
    return {"format": FORMAT, "studies": {key: record} | {each: records[each] for each in others[: _MOST_STUDIES - 1]}}


def stored_sweep(stored: Any, study: Study) -> Sweep | None:
    """None if it is not there or is damaged, since the seed gives the same cells again."""
    record = _records(stored).get(study_key(study))
    if record is None:
        return None
    sweep = empty_sweep(study)
    try:
        sweep.done[...] = _unpacked(record["done"], study)
        for group in _COUNTS:
            for name, counts in getattr(sweep, group).items():
                counts[...] = _unpacked(record[group][name], study)
        return replace(sweep, most_start_cover=float(record["most_start_cover"]))
    except (KeyError, TypeError, ValueError, OverflowError, zlib.error):
        return None


def _packed(counts: np.ndarray) -> str:
    """As a list, the largest study would take longer to write than a batch of its cells takes to compute."""
    return base64.b64encode(zlib.compress(counts.astype(_WORD).tobytes(), 1)).decode()


def _unpacked(text: str, study: Study) -> np.ndarray:
    inflater = zlib.decompressobj()
    data = inflater.decompress(base64.b64decode(text), _WORD.itemsize * math.prod(study.shape) + 1)
    counts = np.frombuffer(data, _WORD).reshape(study.shape)
    # The checksum is read only at the end of the stream.
    if not inflater.eof or counts.max() > study.paths:
        raise ValueError
    return counts
