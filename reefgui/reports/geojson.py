"""The sites as GeoJSON (RFC 7946)."""

import json
from typing import Any

from reefgui.base.errors import InputError
from reefgui.base.translation import tr
from reefgui.monitoring.status import SiteStatus, Status


def geojson_bytes(status: Status) -> bytes:
    """A point for each site with coordinates. The properties are flat, as map programs want them.

    Raises InputError if there is none.
    """
    features = [_feature(site, status) for site in status.sites if site.position]
    if not features:
        raise InputError(tr("No site has coordinates."))
    text = json.dumps(
        {"type": "FeatureCollection", "features": features}, ensure_ascii=False, allow_nan=False, indent=1
    )
    return text.encode("utf-8", "backslashreplace")


def _feature(site: SiteStatus, status: Status) -> dict[str, Any]:
    assert site.position
    latitude, longitude = site.position
    if abs(longitude) > 180:
        longitude = (longitude + 180) % 360 - 180
    change = site.change
    figures = {
        "site": site.site,
        "year": site.year,
        "units": site.units,
        "coral": site.coral,
        "macroalgae": site.macroalgae,
        "scale": status.scale.name,
        "coral_grade": site.grade["coral"],
        "macroalgae_grade": site.grade["macroalgae"],
        "change_since": change and change.since,
        "change": change and change.coral,
        "change_low": change and change.low,
        "change_high": change and change.high,
        "change_is_clear": change and change.clear,
    }
    attributes = {heading: text for heading, text in site.attributes.items() if heading not in figures}
    geometry = {"type": "Point", "coordinates": [longitude, latitude]}
    return {"type": "Feature", "geometry": geometry, "properties": {**figures, **attributes}}
