import pytest


def test_sensitivity_prints_the_strongest_parameter_first(cli):
    code, text, _ = cli("sensitivity", "refuge", "--of", "ratio")
    assert code == 0
    assert text.splitlines()[2].split()[:3] == ["r", "0.8", "2.01121"]
    assert cli("sensitivity", "refuge", "--of", "ratio", "--json")[1]["value"] == pytest.approx(1.12925, abs=1e-5)


def test_an_undefined_index_is_null(cli):
    code, result, _ = cli("sensitivity", "coral", "--of", "C", "--json")
    assert (code, result["value"], result["indices"]["g"]) == (0, 0, None)


def test_recover_gives_time_length_and_speed(cli):
    words = ("recover", "refuge", "--set", "r=0.7", "--scale", "y=0.5")
    code, result, _ = cli(*words, "--json")
    assert (code, result["reason"]) == (0, None)
    assert result["speed"] * result["time"] == pytest.approx(result["path_length"])
    assert "7381.12" in cli(*words)[1]
    assert cli(*words, "--within", "0.01", "--json")[1]["time"] < result["time"]


def test_never_returning_is_an_answer_and_no_failure(cli):
    code, result, _ = cli("recover", "refuge", "--scale", "y=0", "--json")
    assert (code, result["time"]) == (0, None)
    assert "never returns" in result["reason"]


@pytest.mark.parametrize(
    "words", [("sensitivity", "--of", "x"), ("recover", "--scale", "x=0.5"), ("threshold", "--vary", "k=1:2")]
)
def test_a_blow_up_exits_with_1(cli, make_model, tmp_path, words):
    path = tmp_path / "runaway.toml"
    path.write_text(make_model({"x": "k * x^2"}, {"k": 1.0}).text)
    code, result, _ = cli(words[0], path, *words[1:], "--json")
    assert code == 1
    assert "blow" in result["reason"]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("sensitivity", "refuge", "--of", "ration"), "Did you mean 'ratio'"),
        (("recover", "refuge"), "at least one variable"),
        (("recover", "refuge", "--scale", "y=0.5", "--within", "nan"), "within"),
        (("threshold", "coral", "--vary", "g=0.6:0.1"), "from low to high"),
        (("threshold", "coral", "--vary", "g=0.6"), "LOW:HIGH"),
        (("threshold", "coral", "--vary", "g=0.1:0.6", "--start", "M=0.9", "C=0.9"), "more than"),
    ],
)
def test_bad_input_exits_with_2(cli, words, cause):
    code, text, error = cli(*words)
    assert (code, text) == (2, "")
    assert cause in error
