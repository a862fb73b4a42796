import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from reefgui.ui.plots.seabed_pixels import BARE, owners, picture_shape

SHAPE = picture_shape(2.4)
KINDS = st.sampled_from(["coral", "macroalgae", "turf", "grazed", "fish"])


@given(st.lists(st.tuples(KINDS, st.floats(0, 1)), min_size=1, max_size=5), st.floats(0, 1))
def test_each_cover_has_its_share_to_a_pixel(weights, total):
    scale = total / max(sum(weight for _, weight in weights), 1e-9)
    covers = [(kind, weight * scale) for kind, weight in weights]
    owner = owners(SHAPE, covers)
    for index, (_, share) in enumerate(covers):
        assert abs((owner == index).sum() - share * owner.size) <= 1


def test_colonies_grow_in_place():
    small, large = (owners(SHAPE, [("macroalgae", 0.3), ("coral", share)]) == 1 for share in (0.2, 0.21))
    assert large[small].all()


def test_covers_that_no_reef_can_have_fill_the_picture_at_most():
    assert (owners(SHAPE, [("coral", 0.9), ("macroalgae", 0.9)]) != BARE).all()
    assert (owners(SHAPE, [("coral", np.nan), ("macroalgae", -0.2)]) == BARE).all()
