"""A scheme's lines without comments, LaTeX, and the remarks that ``solve`` prints round a code."""

import re
from collections.abc import Iterator
from itertools import accumulate

from indexcoding.readers.lines import Line, plain

# What solve prints besides the code, by its first words.
_REMARK = re.compile(
    r"K=\d+, q=\d+, M=|[\d,]+ messages?, [\d,]+ receivers?, |Read (as|a |[\d,]+ )|Note: "
    r"|Load \S+ in [\d,]+ pattern|Load by sender: |Saved to |Each copy of a pattern takes"
    r"|[\d,]+ symbol\(s\) over |A storage scheme for |Loads by (cycle type|kind of demand): "
    r"|--effort [\d.]+ replays "
    r"|Load [\d/]+( [=<] [\d.]+)?[,;] [a-z]+ [a-z]|The paper's best scheme takes |Next: "
    r"|\S+: load \S+( [=<] [\d.]+)?, verified; |Valid: a code|It is optimal over"
)
# These go on to the next empty line.
_PARAGRAPH = re.compile(r"The workers form the cycles |Cover$")
_PATTERN = re.compile(r"P\d+, (for |[\d,]+ cop)")
_COMMENT = re.compile(r"(^|\s)(#|%|//|```).*")
_REPLACEMENTS = [
    (re.compile(pattern), replacement)
    for pattern, replacement in [
        (r"\\(begin|end)\{\w+\*?\}(\{[|lcr ]*\})?|\\(label|tag)\{[^{}]*\}", " "),
        (r"\\[dt]?frac\{(\d+)\}\{(\d+)\}", r"\1/\2"),
        (r"\\mathbb\{F\}_\{?(\d+)\}?", r"GF(\1)"),
        (r"\\(?:text\w*|math\w+|mbox|emph|operatorname)\{([^{}]*)\}", r"\1"),
        (r"\\oplus\b|\\oplus(?=[A-Z\d])|\(\+\)|(?<= )(?i:xor|\^)(?= )|[\u2a01\u22bb]", "\u2295"),
        (r"\\(cdot|times)|[*\u00d7\u22c5\u2219]", "\u00b7"),
        (r"\\forall|\u2200", " for each "),
        (r"\\in\b|\u2208", " in "),
        (r"\\(to|rightarrow)\b|\u2192", "->"),
        (r"\\[lc]?dots|\u2026", ".."),
        (r"(?<!\bu)\^(t|\{t\}|\{\(t\)\})", ""),  # The owner u^t is not u^{t-1}.
        (r"\\(left|right|big|Big|item|hline|nonumber|notag|allowbreak|tabularnewline)\b", ""),
        (r"\\\\|\\q?quad|\\[,;:! \[\]()]|[&~]", " "),
        (r"\\(?=[{}_])|[$`]", ""),
        (r"[\u2212\u2013]", "-"),
    ]
]
_SUBSCRIPTS = str.maketrans("".join(map(chr, range(0x2080, 0x208A))), "0123456789")
_GOES_ON = re.compile(r"[+\u2295]$")
_BULLET = re.compile(r"^([-\u2022\u00b7] |\d+[.)] )\s*")


def statements(text: str) -> Iterator[Line]:
    """The lines that say something, each with its continuations, and otherwise as they stand."""
    found: list[Line] = []
    skipping, spaced, printed = "", False, False
    for number, raw in enumerate(plain(text).expandtabs(4).split("\n"), 1):
        bare, indent = raw.strip(), len(raw) - len(raw.lstrip())
        if not bare.strip(',;"'):
            skipping, spaced, printed = "", True, False
        elif skipping == "paragraph" or (skipping and indent > 2):
            continue
        elif _PARAGRAPH.match(bare) or (printed and bare.startswith("Decoding")):
            skipping = "decoding" if printed else "paragraph"
        elif re.match(r"\.\.\. and [\d,]+ more lines", bare):
            raise Line(number, raw).error("the code was cut short. Print it with --all.")
        elif _REMARK.match(bare) or _COMMENT.match(bare):
            continue
        elif found and not spaced and _continues(found[-1].text, raw, printed):
            above = found[-1].text if printed else uncommented(found[-1].text)
            found[-1] = found[-1]._replace(text=f"{above} {bare}")
        else:
            found.append(Line(number, raw.rstrip(), spaced))
            spaced, printed = False, printed or bool(_PATTERN.match(bare))
    return iter(found)


def _continues(above: str, line: str, printed: bool) -> bool:
    if printed:
        open_heading = _PATTERN.match(above) and not re.search(r"of size \S+( over \S+)?:$", above)
        return bool(open_heading) or line.startswith("    ")
    return bool(_GOES_ON.search(cleaned(above))) or cleaned(line)[:1] in ("+", "\u2295")


def bracket_depths(text: str) -> list[int]:
    """How many brackets are open after each character."""
    return list(accumulate((char in "({[") - (char in ")}]") for char in text))


def uncommented(text: str) -> str:
    """Without the remark at its end."""
    return _COMMENT.sub("", text)


def cleaned(text: str) -> str:
    """Plain text, with one sign for each operation."""
    text = uncommented(text).translate(_SUBSCRIPTS).strip()
    if text[:1] == '"' and text.rstrip(",;\t").endswith('"'):  # As a spreadsheet saves a line.
        text = text.rstrip(",;\t")[1:-1]
    for pattern, replacement in _REPLACEMENTS:
        text = pattern.sub(replacement, text)
    return _BULLET.sub("", " ".join(text.split())).rstrip(" .,;")


def split_outside_brackets(text: str, marks: str) -> list[str]:
    """The parts between the marks, each after the first with its mark in front."""
    parts, depth, start = [], 0, 0
    for place, char in enumerate(text):
        depth += (char in "({[") - (char in ")}]")
        if char in marks and not depth:
            parts.append(text[start:place])
            start = place
    return [*parts, text[start:]]


def listed(text: str) -> list[str]:
    """The items between the commas that are in no bracket."""
    return [part.removeprefix(",").strip() for part in split_outside_brackets(text, ",")]


def unbracketed(text: str) -> str:
    """Without the brackets round all of it."""
    while text[:1] + text[-1:] in ("()", "{}", "[]") and _is_one_group(text):
        text = text[1:-1].strip()
    return text


def _is_one_group(text: str) -> bool:
    return all(accumulate((char in "({[") - (char in ")}]") for char in text[:-1]))
