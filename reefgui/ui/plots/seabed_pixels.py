"""A picture of a seabed in which each cover has exactly its share of the pixels.

Each cover has a fixed random order of the pixels: round colonies for coral, and ragged patches for the rest. It takes
the first pixels in that order that earlier covers have left, so patches grow and shrink in place.
"""

import functools
from collections.abc import Sequence

import numpy as np

from reefgui.base.arrays import Floats, Ints

CORAL, SAND = "coral", "turf"
BARE = -1
_PIXELS = 110_000
# Pictures are made for aspects this factor apart, and stretched a little to fit.
_ASPECT_STEP = 1.2
_COLONIES = 85
_CORAL_SHADES = np.array([(232, 106, 45), (243, 156, 84), (198, 70, 48), (238, 120, 110), (222, 92, 38)])
_GROUNDS = {"macroalgae": (27, 132, 92), SAND: (212, 201, 156), "grazed": (226, 208, 208)}
_BARE_GROUND = (232, 229, 219)
_SHADOW_PIXELS = 2


def picture_shape(aspect: float) -> tuple[int, int]:
    """(rows, columns) for a picture about `aspect` times as wide as high."""
    aspect = _ASPECT_STEP ** round(np.log(np.clip(aspect, 0.3, 8.0)) / np.log(_ASPECT_STEP))
    rows = round((_PIXELS / aspect) ** 0.5)
    return rows, round(rows * aspect)


def owners(shape: tuple[int, int], covers: Sequence[tuple[str, float]]) -> np.ndarray:
    """For each pixel, the index in `covers` of the one that has it, or BARE. Covers past 100 % are cut short."""
    count = shape[0] * shape[1]
    owner = np.full(count, BARE, np.int8)
    taken_share = 0.0
    taken = 0
    for index in _in_order_of_choice(covers):
        kind, share = covers[index]
        taken_share += max(0.0, share) if np.isfinite(share) else 0.0
        wanted = min(count, round(taken_share * count)) - taken
        if taken + wanted == count:
            owner[owner == BARE] = index
            break
        order = _order(shape, kind == CORAL, _twins_before(covers, index))
        free = order[owner[order] == BARE] if taken else order
        owner[free[:wanted]] = index
        taken += wanted
    return owner.reshape(shape)


def paint(
    shape: tuple[int, int], covers: Sequence[tuple[str, float]], tints: Sequence[tuple[int, int, int]]
) -> np.ndarray:
    """[row, column] of 0xAARRGGBB. `tints` gives the colour of each cover that has no look of its own."""
    owner = owners(shape, covers)
    pixels = _ground(shape, _BARE_GROUND, False).copy()
    raised = np.zeros(shape, bool)
    kinds = [kind for kind, _ in covers]
    for index, kind in enumerate(kinds):
        own = owner == index
        # A second cover of one colour is paler, so that the two can be told apart.
        paleness = min(0.6, 0.3 * kinds[:index].count(kind))
        if kind == CORAL and not paleness:
            texture = _colonies(shape, 0)[1]
        else:
            red, green, blue = (round(part + paleness * (255 - part)) for part in _GROUNDS.get(kind, tints[index]))
            texture = _ground(shape, (red, green, blue), kind == "macroalgae")
        np.copyto(pixels, texture, where=own)
        if kind == CORAL:
            raised |= own
    _cast_shadows(pixels, raised)
    return pixels


def _in_order_of_choice(covers: Sequence[tuple[str, float]]) -> list[int]:
    """Coral chooses first, so that its colonies are whole, and turf last, as the ground between the others."""
    rank = {CORAL: 0, "macroalgae": 1, SAND: 3}
    return sorted(range(len(covers)), key=lambda index: rank.get(covers[index][0], 2))


def _twins_before(covers: Sequence[tuple[str, float]], index: int) -> int:
    """How many covers of the same growth form choose before this one. It then needs an order of its own."""
    ordered = _in_order_of_choice(covers)
    is_coral = covers[index][0] == CORAL
    return sum((covers[other][0] == CORAL) == is_coral for other in ordered[: ordered.index(index)])


def _cast_shadows(pixels: np.ndarray, raised: np.ndarray) -> None:
    step = _SHADOW_PIXELS
    shaded = raised[:-step, :-step] & ~raised[step:, step:]
    below = pixels[step:, step:]
    lit = below[shaded]
    # Takes a quarter off each of red, green and blue at once.
    below[shaded] = lit - ((lit >> 2) & 0x3F3F3F)


@functools.lru_cache(maxsize=16)
def _order(shape: tuple[int, int], colonies: bool, seed: int) -> Ints:
    if colonies:
        field = _colonies(shape, seed)[0]
    else:
        random = np.random.default_rng([1, seed])
        octaves = [weight * _noise(random, shape, size) for size, weight in ((46, 1.0), (15, 0.55), (4, 0.25))]
        field = np.sum(octaves, axis=0)
    return np.argsort(field, axis=None)


@functools.lru_cache(maxsize=4)
def _colonies(shape: tuple[int, int], seed: int) -> tuple[Floats, np.ndarray]:
    """When each pixel is overgrown as the colonies spread, and its colour then."""
    random = np.random.default_rng([0, seed])
    rows, columns = shape
    lumps = 1 + 0.13 * _noise(random, shape, 9)
    # Pixels that no colony reaches come last.
    field = 4 + _noise(random, shape, 30) ** 2
    shade = np.zeros(shape, np.intp)
    for _ in range(_COLONIES):
        y, x = random.uniform(0, shape)
        radius = np.clip(random.lognormal(2.7, 0.38), 7, 32)
        reach = 3 * radius
        window = np.s_[
            max(0, int(y - reach)) : min(rows, int(y + reach)), max(0, int(x - reach)) : min(columns, int(x + reach))
        ]
        down, across = np.ogrid[window]
        arrival = np.hypot(down - y, across - x) / radius * lumps[window] + random.uniform(0, 0.75)
        first = arrival < field[window]
        field[window][first] = arrival[first]
        shade[window][first] = random.integers(len(_CORAL_SHADES))
    ridges = 1 - 0.075 * np.tanh(2.5 * _noise(random, shape, 3))
    dome = np.clip(1.1 - 0.12 * field, 0.86, None)
    return field, _argb(_CORAL_SHADES[shade] * (ridges * dome)[..., None])


@functools.lru_cache(maxsize=24)
def _ground(shape: tuple[int, int], colour: tuple[int, int, int], fronds: bool) -> np.ndarray:
    return _argb(np.array(colour, np.float32) * _light(shape, fronds)[..., None])


@functools.lru_cache(maxsize=4)
def _light(shape: tuple[int, int], fronds: bool) -> Floats:
    random = np.random.default_rng(2)
    if fronds:
        return 1 + 0.17 * _noise(random, shape, 2.5, stretch=4)
    return 1 + 0.022 * _noise(random, shape, 40) + 0.02 * _noise(random, shape, 2)


def _noise(random: np.random.Generator, shape: tuple[int, int], size: float, stretch: float = 1.0) -> Floats:
    """Value noise: normal numbers `size` pixels apart, and `stretch` times that downwards, smoothly joined."""
    values = random.standard_normal((int(shape[0] / (size * stretch)) + 2, int(shape[1] / size) + 2), np.float32)
    for length, spacing in ((shape[1], size), (shape[0], size * stretch)):
        share, knot = np.modf(np.arange(length, dtype=np.float32) / np.float32(spacing))
        weight = share * share * (3 - 2 * share)
        before = knot.astype(np.intp)
        values = (values[:, before] * (1 - weight) + values[:, before + 1] * weight).T
    return np.ascontiguousarray(values)


def _argb(colours: Floats) -> np.ndarray:
    red, green, blue = np.moveaxis(colours.clip(0, 255).astype(np.uint32), -1, 0)
    return np.uint32(0xFF000000) | red << 16 | green << 8 | blue
