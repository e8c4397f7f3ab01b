import pytest
from hypothesis import given
from hypothesis import strategies as st

from zonewright.core.errors import Message, ZonewrightError
from zonewright.core.typed import parse_list, parse_number


def weights(text):
    return parse_list(text, Message("λ"), 0, 1)


@pytest.mark.parametrize(
    "text",
    [
        "0.25,0.5",
        "0.25 0.5",
        "0,25; 0,5",
        "0,25 0,5",
        "0,25, 0,5",
        " .25;\t5e-1; ",
        "[0.25, 0.5]",
        '"0.25","0.5"',
        "\ufeff0.25\u00a00.5\r\n",
    ],
)
def test_lists_are_read_as_meant(text):
    assert weights(text) == [0.25, 0.5]


@pytest.mark.parametrize(
    "text, meant", [("0,5", [0.5]), ("0, 1", [0, 1]), ("0,0.5,1", [0, 0.5, 1])]
)
def test_the_range_settles_a_comma(text, meant):
    assert weights(text) == meant


@pytest.mark.parametrize(
    "text, cause",
    [
        ("0,1", 'ambiguous. Write either "0; 1" or "0.1"'),
        ("0,25,0,5", "between 0 and 1"),
        ("-0.1", "holds -0.1"),
        ("nan", '"nan" is not a number'),
        ("1e999", "is not a number"),
        (" ; ", "at least one number"),
    ],
)
def test_other_lists_get_a_message(text, cause):
    with pytest.raises(ZonewrightError, match=cause):
        weights(text)


@given(st.text("0123456789.,; -e{}x"))
def test_any_text_gives_numbers_in_range_or_a_message(text):
    try:
        assert all(0 <= each <= 1 for each in weights(text))
    except ZonewrightError as error:
        assert str(error).startswith("λ: ")


@pytest.mark.parametrize(
    "text, meant",
    [
        ("1500", 1500),
        ("1 500,5", 1500.5),
        ("2.500,5", 2500.5),
        ("2,500,5", None),
        ("0.500", 0.5),
        ("1,500", None),
        ("2 km", None),
    ],
)
def test_one_number(text, meant):
    assert parse_number(text) == meant
