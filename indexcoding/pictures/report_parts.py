"""What all reports share: the frame, the model, the sources, and the listing of uncoded codes."""

import re
from collections.abc import Iterable, Sequence

from indexcoding._version import __version__
from indexcoding.text.family_prose import codes_prose
from indexcoding.text.prose import Grid, Line, Math, Prose, say
from indexcoding.text.typeset import COLUMN, section, typeset
from solvers.codes.family import CodeFamily

# The F of an owned unit or its part. F_{k,W} belongs to the unit that k wants, and keeps its F.
_OWNED = re.compile(r"\bF(?=\(|_?[0-9k])")

_PREAMBLE = r"""% Run pdflatex twice, for the references.
\documentclass[10pt]{article}
\usepackage[a4paper,margin=1.6cm,bottom=2cm]{geometry}
\usepackage[fleqn]{amsmath}
\usepackage{longtable,multicol,tikz}
\newtheorem{theorem}{Theorem}
\renewcommand{\thetheorem}{\Alph{theorem}}
\setlength{\parskip}{2pt}\setlength{\parindent}{0pt}\setlength{\mathindent}{1em}
\setlength{\jot}{0pt}\allowdisplaybreaks\sloppy\raggedbottom
\newcommand{\tight}{\abovedisplayskip=1pt\belowdisplayskip=1pt
  \abovedisplayshortskip=1pt\belowdisplayshortskip=1pt\relax}
\begin{document}\tight"""

SHUFFLING = (
    "The model is that of Wan, Tuninetti, Ji, Caire and Piantanida `@bib:wan`, called the paper "
    "below. Each of `K` workers must hold `q` data units, and can store `M`. After a shuffle, each "
    "broadcasts a function of what it stores, and each must decode its new units from these "
    "signals and its store. The load is the signals' total length, in units."
)
CACHING = (
    "The model is that of Maddah-Ali and Niesen `@bib:mn`. Each of `K` users fills a cache of the "
    "size of `M` files, and then wants one of `N`. A server broadcasts, or in device-to-device "
    "caching the users do. The load is the signals' total length, in files."
)
SHANNON = "Shannon's inequalities, with exact decoding or in the limit of long units"
SPLITTING = "that a shuffle splits into `q` permutations, which are served in turn"

_SOURCES = {
    "bib:wan": "Wan, Tuninetti, Ji, Caire and Piantanida, "
    "``Fundamental Limits of Decentralized Data Shuffling.''",
    "bib:mn": "Maddah-Ali and Niesen, ``Fundamental Limits of Caching.''",
    "bib:tool": f"indexcoding {__version__}, software and manual.",
}
_CHECKING = (
    "This note was written by indexcoding `@bib:tool` from witnesses that it had checked in exact "
    "arithmetic. The first command saves such witnesses, with a checker that needs only Python and "
    "shares no code with the package. The second runs it."
)


def paragraphs(*texts: str) -> str:
    """Our own words, with formulas and labels between backticks."""
    return typeset([say(text) for text in texts if text])


def theorem(text: str) -> str:
    """The report's one theorem. It has a letter, as the paper's have numbers."""
    return rf"\begin{{theorem}}\label{{thm:main}}{paragraphs(text)}\end{{theorem}}"


def small(latex: str) -> str:
    """In small type, with little room round its formulas."""
    return f"{{\\small\\tight\n{latex}\\par}}"


def codes_listing(family: CodeFamily) -> str:
    """Every code, in two columns."""
    start = r"\begin{multicols}{2}\footnotesize\tight\parskip=1pt\raggedright\raggedcolumns"
    return f"{start}\n{typeset(codes_prose(family), COLUMN)}\\end{{multicols}}"


def document(body: Iterable[str], trusted: Sequence[str], command: str, remark: str = "") -> str:
    """The body, what is taken on trust, how to check the rest, and the sources that it cites.

    The ``remark`` explains the ``command``.
    """
    parts = [
        _PREAMBLE,
        *body,
        section("What is checked, and what is taken on trust", "trust"),
        paragraphs(f"{_CHECKING} {remark}".strip()),
        rf"\begin{{verbatim}}{command}",
        "python witnesses/check.py witnesses",
        r"\end{verbatim}",
        paragraphs(f"The checkers take on trust: {'; '.join(trusted)}."),
    ]
    text = "\n".join(parts)
    cited = [rf"\bibitem{{{k}}} {x}" for k, x in _SOURCES.items() if rf"\cite{{{k}}}" in text]
    sources = [r"\begin{thebibliography}{9}\small\itemsep=0pt", *cited, r"\end{thebibliography}"]
    return "\n".join([text, *sources, r"\end{document}", ""])


def with_units(prose: Prose) -> Prose:
    """Write U for F wherever a unit goes by its owner, so that each letter has one meaning."""

    def renamed(parts: Sequence[str]) -> list[str]:
        return [Math(_OWNED.sub("U", x)) if isinstance(x, Math) else x for x in parts]

    def in_line(line: Line) -> Line:
        formulas = [
            x._replace(text=_OWNED.sub("U", x.text), remark=renamed(x.remark))
            for x in line.formulas
        ]
        return line._replace(parts=renamed(line.parts), formulas=formulas)

    return [
        Grid(item.header, [*map(renamed, item.rows)]) if isinstance(item, Grid) else in_line(item)
        for item in prose
    ]
