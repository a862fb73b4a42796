import pytest

from reefgui.base import translation
from reefgui.base.checks import parse_number
from reefgui.base.errors import InputError

SIGNS = {"en": (".", ","), "es": (",", "."), "fr": (",", "\u202f")}


@pytest.fixture(params=SIGNS)
def code(request):
    translation.use_language(translation.Language(request.param, translation.ENGLISH.catalogue, *SIGNS[request.param]))
    yield request.param
    translation.use_language(translation.ENGLISH)


@pytest.mark.parametrize("value", [0.5, 1.25, 1.125, 1000, 2500, 12345.5, 1_000_000, -4000])
def test_what_the_app_prints_can_be_typed(code, value):
    for spec in ("g", ".3f", ",.3f"):
        assert parse_number("x", translation.number(value, spec)) == value


@pytest.mark.parametrize("text", ["1.701", "1,701"])
def test_a_lone_sign_is_decimal_except_in_a_count(code, text):
    assert parse_number("x", text) == 1.701
    assert parse_number("x", text, count=True) == 1701


def test_a_form_that_leaves_no_doubt_is_read_in_every_language(code):
    clear = {"0,125": 0.125, "0.125": 0.125, "1,5": 1.5, "1 000": 1000, "1.000,5": 1000.5, "1,000,000": 1e6, "−2": -2}
    assert {text: parse_number("x", text) for text in clear} == clear
    for text in ("1,00,0", "1.2.3", "1 2", ""):
        with pytest.raises(InputError, match="must be a number"):
            parse_number("x", text)


def test_a_script_means_the_same_in_every_language(code):
    assert parse_number("g", "1.250", in_script=True) == 1.25
    with pytest.raises(InputError, match=r"could be 1000 or 1\.000"):
        parse_number("g", "1,000", in_script=True)
