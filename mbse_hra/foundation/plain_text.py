"""Keeps users' text from acting as anything but text."""

import re

_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")
_FORMULA = re.compile(r"'*(?:[\t\r]|\s*[=+\-@])")
# Not NFKC, which would also turn 10³ into 103.
_FULL_WIDTH = {0x3000: " ", **{code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}}


def narrow(text: str) -> str:
    """With ASCII in place of the full-width digits, letters and signs that East Asian keyboards type."""
    return text if text.isascii() else text.translate(_FULL_WIDTH)


def printable(text: str) -> str:
    """One line that cannot steer a terminal or forge a line of a log."""
    if text.isprintable():
        return text
    return _CONTROLS.sub(lambda found: " " if found[0].isspace() else ascii(found[0])[1:-1], text)


def log_line(text: str) -> str:
    """CI runners obey a line that starts with ``::``, and ``##[`` or ``##vso[`` anywhere in one."""
    line = printable(text).replace("##[", "## [").replace("##vso[", "## vso[")
    return f"./{line.lstrip()}" if line.lstrip().startswith("::") else line


def inert_cell(text: str) -> str:
    """A CSV cell that a spreadsheet will not run as a formula. ``original_cell`` undoes it."""
    return f"'{text}" if _FORMULA.match(text) else text


def original_cell(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
