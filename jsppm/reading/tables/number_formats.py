"""What a workbook's number format makes of a number: a date, a duration, or text around it."""

import re
from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from decimal import Decimal

from jsppm.reading.tables.grid import Cell, Clock, Numeral, Unreadable, clean

# The built-in formats that matter, by id. A file does not spell them out.
_BUILT_IN = {1: "0", 9: "0%", 10: "0%", 22: "y h", 81: "y"}
_BUILT_IN |= dict.fromkeys((*range(14, 18), *range(71, 75)), "y")
_BUILT_IN |= dict.fromkeys((18, 20, 75), "h:mm") | dict.fromkeys((19, 21, 46, 76, 79), "h:mm:ss")
_BUILT_IN |= dict.fromkeys((45, 78), "mm:ss") | dict.fromkeys((47, 80), "mm:ss.0")
# Which of these show a date and which a time depends on the East Asian language of the reader.
_EAST_ASIAN = (*range(27, 37), *range(50, 59))
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[(?![hms]+\])[^]]*\]', re.IGNORECASE)
_LONGEST_DURATION = 1462  # days; larger numbers are dates


def reader_for(number_format: int, code: str | None, day_0: datetime) -> Callable[[float], Cell]:
    """How to read the numbers that have a format, given by its id and any code of its own."""
    if code is None and number_format in _EAST_ASIAN:
        return lambda days: _moment(days, day_0, days >= _LONGEST_DURATION, "")
    code = _BUILT_IN.get(number_format, "General") if code is None else code
    marked = _LITERAL.sub(lambda match: "\0" * len(match[0]), code).split(";")[0]
    letters = re.sub("general|e[-+]", "", marked.lower())
    if re.search("[ydhs]|m", letters) and not re.search("[0#?]", re.sub(r"s\.0+", "s", letters)):
        has_day = bool(re.search("[yd]", letters)) or not re.search(r"[hs\[]", letters)
        is_elapsed = "[" in letters
        return lambda days: _moment(
            days, day_0, has_day or (days >= _LONGEST_DURATION and not is_elapsed), letters
        )
    if "%" in marked:
        return percentage
    digits = re.search(r"general|[0#?](.*[0#?])?", marked, re.IGNORECASE)
    if digits is None:
        return lambda value: numeral_between(value, "", 0, "")
    before, after = (
        _LITERAL.sub(lambda match: match[1] or match[2] or "", part)
        for part in (code[: digits.start()], code[digits.end() : len(marked)])
    )
    width = len(digits[0]) if not digits[0].strip("0") else 0
    return lambda value: numeral_between(value, before, width, after.replace("%", ""))


def percentage(value: float) -> Cell:
    """An 80 that shows as 8000% was formatted after it was typed, and stays a bare number."""
    number = Decimal(f"{value:.15g}")
    return Numeral(number, f"{number.scaleb(2):f}%" if number < 10 else f"{number:f}")


def numeral_between(value: float, before: str, width: int, after: str) -> Cell:
    number = Decimal(value if isinstance(value, int) else f"{value:.15g}")
    return Numeral(number, clean(before + f"{number:f}".zfill(width) + after), clean(after))


def _moment(days: float, day_0: datetime, is_date: bool, letters: str) -> Cell:
    if "y" in letters and (days == 0 or int(days) == (datetime.max - day_0).days):
        return date.max if days else date.min  # the first and the last that a cell can hold
    try:
        moment = day_0 + timedelta(seconds=round(days * 86_400))
    except OverflowError:
        return Unreadable(f"{days:g} is formatted as a date, but is none. Format it as a number.")
    if not is_date or 0 <= days < 1:
        return Clock.shown(days * 86_400, letters)
    return moment.date() if moment.time() == time(0) and "h" not in letters else moment
