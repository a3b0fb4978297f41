"""Keep users' text as text, in every kind of output."""

import hashlib
import html
import re
import unicodedata

# Controls, surrogates, non-characters, line separators, and the invisible marks that reorder text.
_UNPRINTABLE = {"Cc", "Cf", "Cn", "Cs", "Zl", "Zp"}
# With a suffix, this is the 255 bytes that most file systems allow a name.
_LONGEST_STEM = 250

# No backslash, so that what is typeset as mathematics can never hold a command.
_INDEX = r"(?:[0-9]+|[a-z][0-9]*(?:[+-][0-9]+)?)"
NOTATION = re.compile(
    rf"([FVW])_\{{((?:{_INDEX},)?\{{(?:{_INDEX}(?:,{_INDEX})*)?\}}(?:,[0-9]+)?|[0-9,]+)\}}"
)

_LATEX = {char: f"\\{char}" for char in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r'\texttt{"}',
    "`": r"\texttt{\char18}",
    "⊕": r"$\oplus$",
    "·": r"$\cdot$",
    "→": r"$\to$",
    "…": r"\ldots{}",
    "ß": r"\ss{}",
    # After a line break these would be read as its arguments; two hyphens would join.
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "-": "-{}",
}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327", "`'^~\"rvc", strict=True))


def printable(text: str) -> str:
    """One line of text, with control characters written as escapes."""
    if text.isprintable():
        return text
    return "".join(
        ascii(char)[1:-1] if unicodedata.category(char) in _UNPRINTABLE else char for char in text
    )


def file_stem(text: str) -> str:
    """Return a name for a file or folder from a text with fractions, however long they are.

    >>> file_stem("K4-M3/2")
    'K4-M3-2'
    """
    stem = text.replace("/", "-")
    if len(stem) <= _LONGEST_STEM:
        return stem
    return f"{stem[:40]}-{hashlib.sha256(stem.encode()).hexdigest()[:16]}"


def spreadsheet_cell(text: str) -> str:
    """Put a quote before what a spreadsheet would run as a formula."""
    shown = printable(text)
    return f"'{shown}" if shown.lstrip().startswith(("=", "+", "-", "@")) else shown


def html_text(text: str) -> str:
    """Text for HTML."""
    return html.escape(printable(text))


def dot_string(text: str) -> str:
    """A quoted Graphviz string. Graphviz reads entities and backslash codes inside quotes."""
    return (
        '"' + printable(text).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") + '"'
    )


def as_math(name: str) -> str | None:
    """A name in the paper's notation, such as ``F_{1,{2,3}}``, as TeX; None for any other."""
    if not (match := NOTATION.fullmatch(name)):
        return None
    letter, index = match.groups()
    if letter != "F" and "{" not in index:
        index = f"{{{index}}}"
    return f"${letter}_{{" + index.replace("{", r"\{").replace("}", r"\}") + "}$"


def latex_text(text: str) -> str:
    """Text for pdflatex, with the paper's notation typeset. Letters it lacks become U+XXXX."""
    parts, at, shown = [], 0, printable(text)
    for match in NOTATION.finditer(shown):
        parts += [*map(_latex_char, shown[at : match.start()]), as_math(match[0]) or ""]
        at = match.end()
    return "".join([*parts, *map(_latex_char, shown[at:])])


def _latex_char(char: str) -> str:
    if char in _LATEX or char.isascii():
        return _LATEX.get(char, char)
    base, *marks = list(unicodedata.normalize("NFD", char))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    return f"{{[}}U+{ord(char):04X}{{]}}"
