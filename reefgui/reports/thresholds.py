"""The named thresholds that lie on a parameter's slider."""

import functools

from reefgui.models.model import Model, Values


def thresholds_on(model: Model, name: str, params: Values) -> list[tuple[float, str]]:
    """(value, label) of each labelled landmark within the parameter's range, the others being as in `params`."""
    if not any(landmark.parameter == name and landmark.label for landmark in model.landmarks):
        return []
    others = tuple((other, value) for other, value in params.items() if other != name)
    return _thresholds(model, name, others)


@functools.lru_cache(maxsize=64)
def _thresholds(model: Model, name: str, others: tuple[tuple[str, float], ...]) -> list[tuple[float, str]]:
    parameter = model.parameters[name]
    return [
        (value, landmark.label)
        for landmark in model.landmarks
        if landmark.parameter == name and landmark.label
        for value in landmark.at(dict(others), parameter.min, parameter.max)
    ]
