"""The transmissions on one line: who sends each, what it is called, and its sum."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from indexcoding.readers.schemes.claims import terms_of_v
from indexcoding.readers.schemes.indices import Letters
from indexcoding.readers.schemes.latex import VERB
from indexcoding.readers.schemes.markup import bracket_depths, listed, split_outside_brackets
from indexcoding.readers.schemes.names import Names, Term
from shuffle_to_graph.errors import InputError

PARTY = r"(?:worker|sender|node|user|server)"
_NAME = r"(?P<name>(?-i:[VW]) ?_ ?(?:\{[^:=]*\}|\w+))"
_TRANSMISSION = re.compile(
    rf"(?:\([0-9]+\) )?(?:(?:{PARTY} ?|X ?_?(?=[^= ][^=]*=))?(?P<who>[^:=]{{1,200}}?) ?"
    rf"(?P<sign>\b{VERB}\b:?|:=|:|=|->) ?(?:{_NAME} ?:?= ?)?)?(?P<sum>[^:=]+)",
    re.IGNORECASE,
)
_LABEL = re.compile(r"\w*(\{[\w,]+\})?")
_LEAD = re.compile(rf"^(?:and )?(?:(?:we )?(?:can )?let (?={PARTY}))?", re.IGNORECASE)
_AND = re.compile(rf"(?<=[}})\]]) and |(?<!,) and (?={PARTY} )")
_BY = re.compile(rf",? ?\( ?(?:(?:can be )?(?:sent|transmitted|broadcast) )?by {PARTY} ?(.+?) ?\)")
_PART = re.compile(r"(?P<mark>[;,]?) ?(?P<body>.*?)(?:\(by (?P<by>.*)\))? ?", re.DOTALL)
_HIDDEN, _SHOWN = str.maketrans(":=", "\uff1a\uff1d"), str.maketrans("\uff1a\uff1d", ":=")


class Sent(NamedTuple):
    """``defines``: it reads ``V_J = ...``, which may only say what V_J is."""

    sender: int | None
    terms: list[Term]
    defines: bool = False


def parts_of(text: str) -> list[re.Match[str]]:
    """The transmissions of a line, whatever its letters stand for."""
    depths = bracket_depths(text)
    if depths and depths[-1]:
        raise InputError(
            "its brackets do not match. Check them; and as % starts a remark, write mod."
        )
    # A colon or an equals sign in brackets belongs to a range, and parts nothing.
    text = "".join(c.translate(_HIDDEN) if d > 0 else c for c, d in zip(text, depths, strict=True))
    text = _BY.sub(r"(by \1)", _AND.sub(", ", text))
    return [
        found for part in split_outside_brackets(text, ";,") if (found := _PART.fullmatch(part))
    ]


def transmissions(parts: list[re.Match[str]], letters: Letters, names: Names) -> Iterator[Sent]:
    """After a comma, the same sender goes on unless another is named."""
    going_on = None
    for part in parts:
        if not (found := _TRANSMISSION.fullmatch(_LEAD.sub("", part["body"].strip(";, ")))):
            raise InputError("this is no transmission. Write: worker 2 sends F_{1,{2,3}} + ...")
        who, name, right = ((found[k] or "").translate(_SHOWN) for k in ("who", "name", "sum"))
        if names.instance.setting and who and not name and found["sign"][-1] == "=":
            who, name = ("", who) if re.fullmatch(_NAME, found["who"]) else (who, "")
        if who or part["mark"] != ",":
            going_on = _sender(who, found["sign"], letters, names)
        said = {going_on if who else None, _in_the_name(name, letters, names)}
        said = (said | {names.sender(part["by"], letters) if part["by"] else None}) - {None}
        if len(said) > 1:
            raise InputError("it names two senders. Keep one.")
        sender = said.pop() if said else going_on
        is_v = name[:1] == "V" and names.indices.is_permutation
        right = right.strip()
        terms = terms_of_v(name, right, letters, names) if is_v else names.terms(right, letters)
        if terms or right == "0":  # A sum of empty sub-blocks is not sent.
            yield Sent(sender, terms, is_v and not who)


def _sender(who: str, sign: str, letters: Letters, names: Names) -> int | None:
    """With only one, what stands before an equals sign is the transmission's own name."""
    if not who:
        return None
    is_a_name = who.upper() == "X" or (sign[-1] == "=" and _LABEL.fullmatch(who))
    return None if len(names.instance.senders) == 1 and is_a_name else names.sender(who, letters)


def _in_the_name(name: str, letters: Letters, names: Names) -> int | None:
    """Worker j sends the paper's W_j and W_{j,J}. Its W_J says nothing of a sender."""
    if name[:1] != "W" or len(names.instance.senders) == 1:
        return None
    inside = name.partition("_")[2].strip()
    first, *rest = listed(inside[1:-1] if inside[0] == "{" else inside)
    if first[:1] == "{" or names.indices.is_set(first):
        return None
    if rest and not (rest[0][:1] == "{" or names.indices.is_set(rest[0])):
        raise InputError("W's indices may be a sender or a set. Write W_{1,{2,3}} or W_{{1,2,3}}.")
    return names.sender(first, letters)
