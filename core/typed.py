"""Numbers and lists of numbers, as people type them."""

from __future__ import annotations

import math
import re
import unicodedata

from .errors import Message, ZonewrightError

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*(?!\1)[.,]\d+", re.ASCII)  # 2,500.5
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)


def parse_number(text: str, decimal_marks: str = "") -> float | None:
    """None unless the text is clearly one number. "1,500" is, only if the decimal mark is known."""
    text = re.sub(r"(?<=\d) (?=\d{3}\b)", "", _tidy(text))
    if grouped := _GROUPED.fullmatch(text):
        return _number(text.replace(grouped[1], ""))
    unclear = _MAYBE_THOUSANDS.fullmatch(text) and text[-4] not in decimal_marks
    return None if unclear else _number(text)


def parse_whole(text: str, decimal_marks: str = "") -> int | None:
    """With every digit, which a float has only up to 2^53. None unless it is a whole number."""
    if digits := re.fullmatch(r"([+-]?\d{16,})([.,]0*)?", _tidy(text), re.ASCII):
        return int(digits[1])
    number = parse_number(text, decimal_marks)
    return (
        int(number) if number is not None and number.is_integer() and abs(number) < 2**53 else None
    )


def parse_list(
    text: str, name: Message, least: float, most: float, count: int | None = None
) -> list[float]:
    """A comma may separate numbers or mark decimals; the reading that fits is taken."""
    tidy = _tidy(text)
    splits = [re.split(r"[;\s]+|,\s+", tidy)]
    if ";" not in tidy:
        splits.insert(0, re.split(r"[,\s]+", tidy))
    splits = [[word for word in words if word] for words in splits]
    if not splits[0]:
        raise ZonewrightError("{name}: give at least one number.", name=name)
    readings: list[list[float]] = []
    for words in splits:
        numbers = [number for number in map(_number, words) if number is not None]
        if len(numbers) == len(words) and numbers not in readings:
            readings.append(numbers)
    if not readings:
        raise ZonewrightError(
            '{name}: "{word}" is not a number. Write a list like 0.25; 0.5; 0.75.',
            name=name,
            word=next(word for word in splits[0] if _number(word) is None),
        )
    valid = [each for each in readings if least <= min(each) and max(each) <= most]
    if not valid:
        raise ZonewrightError(
            '{name}: each number must be between {least:g} and {most:g}, but "{text}" holds '
            "{number:g}. Write a list like 0.25; 0.5; 0.75.",
            name=name,
            least=least,
            most=most,
            text=tidy,
            number=next(each for each in readings[-1] if not least <= each <= most),
        )
    valid = [each for each in valid if len(each) == count] or valid
    if len(valid) > 1:
        first, second = ("; ".join(f"{number:g}" for number in each) for each in valid)
        raise ZonewrightError(
            '{name}: "{text}" is ambiguous. Write either "{first}" or "{second}".',
            name=name,
            text=tidy,
            first=first,
            second=second,
        )
    return valid[0]


def _tidy(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).replace("−", "-")
    return re.sub("[\ufeff\u200b\"'()\\[\\]]", "", text).strip()


def _number(word: str) -> float | None:
    if not _NUMBER.fullmatch(word):
        return None
    number = float(word.replace(",", "."))
    return number if math.isfinite(number) else None
