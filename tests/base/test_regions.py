import pytest

from reefgui.base import translation
from reefgui.base.languages import load_language, region_for


@pytest.mark.parametrize(
    ("variable", "code", "system", "shown"),
    [
        ("", "es", "es_MX", "12,345.5"),
        ("", "es", "es_CO", "12.345,5"),
        ("", "es", "en_US", "12,345.5"),
        ("", "es", "C", "12.345,5"),
        ("", "fr", "en_US", "12\u202f345,5"),
        ("", "id", "id_ID", "12.345,5"),
        ("", "en", "en_AU", "12,345.5"),
        ("", "en", "de_DE", "12.345,5"),
        ("es-419", "es", "es_ES", "12,345.5"),
        ("es_mx.UTF-8", "es", "", "12,345.5"),
        ("es", "es", "es_MX", "12,345.5"),
        ("es", "es", "en_US", "12.345,5"),
        ("en", "en", "de_DE", "12,345.5"),
    ],
)
def test_numbers_follow_the_region(monkeypatch, variable, code, system, shown):
    monkeypatch.setenv("REEFGUI_LANGUAGE", variable)
    monkeypatch.setattr(translation, "_language", load_language(code, region_for(code, system)))
    assert translation.number(12345.5, ",") == shown
    assert translation.tr("{value:,}").format(value=12345.5) == shown
