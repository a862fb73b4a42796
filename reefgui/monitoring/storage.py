"""A record as the JSON data that a project holds. docs/projects.md describes it."""

import base64
import binascii
import weakref
import zlib
from collections.abc import Iterable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from reefgui.base.errors import InputError, quoted
from reefgui.base.translation import tr
from reefgui.models.table import Table
from reefgui.monitoring.batch import Batch, Keep, Origin
from reefgui.monitoring.grades import read_scale
from reefgui.monitoring.record import Event, Position, Record, SiteDetails
from reefgui.surveys.observations import Codes, Group, Label, Observations, Scale, Site, Texts, Units
from reefgui.surveys.recipes import Recipe
from reefgui.surveys.remarks import Remark

Kind = TypeVar("Kind")
_CODES = "<i4"
_FLOATS = "<f8"
# Of one batch. A damaged count must not ask for all the memory.
_MOST_ITEMS = 50_000_000
_YEARS = range(10_000)
# Observations never change, and autosave would otherwise compress them again after every edit.
_written: weakref.WeakKeyDictionary[Observations, dict[str, Any]] = weakref.WeakKeyDictionary()


def record_data(record: Record) -> dict[str, Any]:
    return {
        "scale": record.chosen_scale and record.chosen_scale.to_json(),
        "events": [{"year": each.year, "name": each.name} for each in record.events],
        "renames": dict(record.renames),
        "groups": dict(record.groups),
        "edited": {
            name: {"attributes": dict(own.attributes), "position": own.position} for name, own in record.edited.items()
        },
        "kept_apart": sorted(map(sorted, record.kept_apart)),
        "batches": [_batch_data(each) for each in record.batches],
    }


def _batch_data(batch: Batch) -> dict[str, Any]:
    if batch.observations not in _written:
        _written[batch.observations] = _observations_data(batch.observations)
    return {
        "origin": batch.origin,
        "recipe": batch.recipe and batch.recipe.to_json(),
        "typed": batch.typed,
        "left_out": sorted(batch.left_out.items()),
        "choices": sorted(batch.choices.items()),
        **_written[batch.observations],
    }


def _observations_data(table: Observations) -> dict[str, Any]:
    units = table.units
    return {
        "name": table.name,
        "scale": table.scale,
        "transposed": table.transposed,
        "notes": [each.to_json() for each in table.notes],
        "warnings": [each.to_json() for each in table.warnings],
        "sites": [
            {"name": each.name, "attributes": dict(each.attributes), "position": _position_of(each)}
            for each in table.sites
        ],
        "labels": [{"name": each.name, "group": each.group} for each in table.labels],
        "units": {
            "count": len(units),
            "site": _packed(units.site, _CODES),
            "year": _packed(units.year, _CODES),
            "date": _texts_data(units.date),
            "name": _texts_data(units.name),
            "weight": _packed(units.weight, _FLOATS),
            "total": _packed(units.total, _FLOATS),
            "sheet": _texts_data(units.sheet),
        },
        "observations": {
            "count": len(table.amount),
            "unit": _packed(table.unit, _CODES),
            "label": _packed(table.label, _CODES),
            "amount": _packed(table.amount, _FLOATS),
            "row": _packed(table.row, _CODES),
            "error": None if table.error is None else _packed(table.error, _FLOATS),
        },
    }


def _position_of(site: Site) -> Position | None:
    return None if site.latitude is None or site.longitude is None else (site.latitude, site.longitude)


def _texts_data(column: Texts) -> dict[str, Any]:
    return {"texts": list(column.texts), "codes": _packed(column.codes, _CODES)}


def _packed(values: NDArray[Any], layout: str) -> str:
    return base64.b64encode(zlib.compress(values.astype(layout).tobytes(), 1)).decode()


def read_record(data: Any) -> Record:
    """Raises InputError if it is damaged."""
    try:
        return Record(
            batches=tuple(map(_batch, _of(list, data["batches"]))),
            renames=_texts_by_key(data["renames"]),
            groups={key: Group(group) for key, group in data["groups"].items()},
            edited={name: _details(own) for name, own in data["edited"].items()},
            kept_apart=frozenset(frozenset(_texts(pair)) for pair in data["kept_apart"]),
            events=tuple(Event(_within(each["year"], _YEARS), _of(str, each["name"])) for each in data["events"]),
            chosen_scale=None if data["scale"] is None else read_scale(Table(_of(dict, data["scale"]), "", "")),
        )
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, AttributeError, binascii.Error, zlib.error) as error:
        raise InputError(tr("The saved surveys are damaged: {detail}.").format(detail=quoted(error))) from error


def _batch(data: Any) -> Batch:
    table = _observations(data)
    units = range(len(table.units))
    return Batch(
        observations=table,
        origin=Origin(data["origin"]),
        recipe=None if data["recipe"] is None else Recipe.from_json(data["recipe"]),
        typed=_of(str, data["typed"]),
        left_out={_within(unit, units): _of(str, reason) for unit, reason in data["left_out"]},
        choices={_within(unit, units): Keep(keep) for unit, keep in data["choices"]},
    )


def _observations(data: Any) -> Observations:
    sites = tuple(map(_site, data["sites"]))
    labels = tuple(Label(_of(str, each["name"]), Group(each["group"])) for each in data["labels"])
    units = _units(data["units"], len(sites))
    columns = data["observations"]
    count = columns["count"]
    return Observations(
        name=_of(str, data["name"]),
        scale=Scale(data["scale"]),
        sites=sites,
        labels=labels,
        units=units,
        unit=_codes(columns["unit"], count, len(units)),
        label=_codes(columns["label"], count, len(labels)),
        amount=_unpacked(columns["amount"], _FLOATS, count),
        row=_unpacked(columns["row"], _CODES, count),
        error=None if columns["error"] is None else _unpacked(columns["error"], _FLOATS, count),
        transposed=_of(bool, data["transposed"]),
        notes=tuple(map(Remark.from_json, data["notes"])),
        warnings=tuple(map(Remark.from_json, data["warnings"])),
    )


def _units(data: Any, site_count: int) -> Units:
    count = data["count"]
    weight = _unpacked(data["weight"], _FLOATS, count)
    if not (weight > 0).all():
        raise ValueError("weight")
    return Units(
        site=_codes(data["site"], count, site_count),
        year=_codes(data["year"], count, len(_YEARS)),
        date=_text_column(data["date"], count),
        name=_text_column(data["name"], count),
        weight=weight,
        total=_unpacked(data["total"], _FLOATS, count),
        sheet=_text_column(data["sheet"], count),
    )


def _site(data: Any) -> Site:
    details = _details(data)
    latitude, longitude = details.position or (None, None)
    return Site(_of(str, data["name"]), details.attributes, latitude, longitude)


def _details(data: Any) -> SiteDetails:
    attributes = _texts_by_key(data["attributes"])
    if data["position"] is None:
        return SiteDetails(attributes)
    latitude, longitude = data["position"]
    if abs(latitude) > 90 or abs(longitude) > 360:
        raise ValueError("position")
    return SiteDetails(attributes, (float(latitude), float(longitude)))


def _text_column(data: Any, count: int) -> Texts:
    texts = _texts(data["texts"])
    return Texts(texts, _codes(data["codes"], count, len(texts)))


def _codes(text: str, count: int, kinds: int) -> Codes:
    codes: Codes = _unpacked(text, _CODES, count)
    if ((codes < 0) | (codes >= kinds)).any():
        raise ValueError("codes")
    return codes


def _unpacked(text: str, layout: str, count: int) -> NDArray[Any]:
    size = _within(count, range(_MOST_ITEMS)) * np.dtype(layout).itemsize
    stream = zlib.decompressobj()
    raw = stream.decompress(base64.b64decode(text, validate=True), size + 1)
    if len(raw) != size or not stream.eof:
        raise ValueError("count")
    values = np.frombuffer(raw, layout)
    if np.isinf(values).any():
        raise ValueError("infinity")
    return values


def _of(kind: type[Kind], value: object) -> Kind:
    if not isinstance(value, kind):
        raise TypeError(value)
    return value


def _within(value: object, allowed: range) -> int:
    if _of(int, value) not in allowed:
        raise ValueError(value)
    return _of(int, value)


def _texts(items: Iterable[object]) -> tuple[str, ...]:
    return tuple(_of(str, item) for item in items)


def _texts_by_key(data: Any) -> dict[str, str]:
    return {key: _of(str, text) for key, text in data.items()}
