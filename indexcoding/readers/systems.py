"""Read a system's file, which is TOML, and the values that users give its parameters."""

import re
import tomllib
from pathlib import Path

from indexcoding.files.disk import PathLike, naming
from indexcoding.files.unpacking import read_text
from shuffle_to_graph.errors import InputError, check_limit, quoted
from solvers.problems.system import System

# A system within the other limits takes some ten thousand.
MAX_SYSTEM_CHARACTERS = 500_000

_FENCE = re.compile(r"^```\w*[ \t]*$", re.MULTILINE)
_SPACES = str.maketrans("\u00a0\u2009\u202f\u3000", "    ")

# Every system has a table of stores. A file that forgets it still opens with one of two keys.
_STORES = re.compile(
    r"(?:^|\r)[ \t\ufeff]*"
    r"""(?:\[[ \t"']*stores[ \t"']*\]|stores[ \t]*(?:=[ \t]*\{|\.[^\n=]{1,50}=))""",
    re.MULTILINE | re.IGNORECASE,
)
_OPENING_KEY = re.compile(r"^[ \t\ufeff]*(?:files|shuffle)[ \t]*=", re.MULTILINE)
_HEADING = re.compile(r"^[ \t]*\[[A-Za-z]{3,20}\]", re.MULTILINE)


def is_a_system(text: str) -> bool:
    """Return whether a text is meant as a system's description, even if it has mistakes."""
    head = text[:MAX_SYSTEM_CHARACTERS]
    return bool(_STORES.search(head) or (_OPENING_KEY.search(head) and _HEADING.search(head)))


def refuse_a_system(text: str) -> None:
    """Raise if a system's description was given where a problem or a witness belongs."""
    if is_a_system(text):
        raise InputError(
            "It describes a system, and is no graph, scheme or witness. To find its scheme and "
            "converse, run: indexcoding system FILE. The commands info and draw take it too."
        )


def load_system(path: PathLike) -> System:
    """Read a system from a TOML file, whose keys are the parameters of ``System``.

    Parameters
    ----------
    path : path
        The file. ``docs/systems.md`` describes it.

    Returns
    -------
    System
        The system. A bad description raises ``InputError``, which names the key and the fix.

    Examples
    --------
    >>> import indexcoding as ic
    >>> text = 'shuffle = true\\n[stores]\\nZ1 = 1\\nZ2 = "M"\\nZ3 = "M"'
    >>> _ = Path("mine.toml").write_text(text)
    >>> ic.load_system("mine.toml")
    <System: K=3, q=1, sizes 1, M, M>
    """
    if not isinstance(path, str | Path) and not hasattr(path, "__fspath__"):
        raise InputError(f"Expected a System or the path of its file, and got {quoted(path)}.")
    with naming(path):
        text = read_text(path)
        check_limit(len(text), MAX_SYSTEM_CHARACTERS, "characters in a system", "Check the file.")
        if text.lstrip().startswith("{"):
            raise InputError(
                "This is JSON, and a system is described in TOML. To check a saved witness, run "
                "verify; to search on from it, give it as --start."
            )
        # A web page brings no-break spaces, and Markdown a fence. Neither can be part of a name.
        text = _FENCE.sub("", re.sub(r"\r\n?", "\n", text)).translate(_SPACES)
        try:
            keys = tomllib.loads(text, parse_float=_decimal)
        except InputError:
            raise
        except (ValueError, RecursionError) as error:
            raise InputError(
                f"This is not valid TOML: {error}. {_advice(text, str(error))}"
            ) from None
        # Sizes go in quotes, so users quote the counts too.
        for key in ("files", "q"):
            if isinstance(keys.get(key), str) and re.fullmatch(r"[0-9]{1,18}", keys[key]):
                keys[key] = int(keys[key])
        return System.from_keys(keys)


def _decimal(text: str) -> str:
    """Keep a decimal as text, so that it means just what it says."""
    if text.lstrip("+-") in ("inf", "nan"):
        raise InputError(f"A value is {text}. Write a number, such as that of the files.")
    return text


def _advice(text: str, error: str) -> str:
    """Return how to mend the line at which the TOML parser stopped."""
    place, lines = re.search(r"at line (\d+)", error), text.splitlines() or [""]
    line = lines[min(int(place[1]) if place else len(lines), len(lines)) - 1]
    if re.search("[\u201c\u201d\u2018\u2019]", line):
        return f'In {quoted(line)}, use straight quotes, as in "M".'
    if "overwrite" in error or "twice" in error:
        return f"{quoted(line)} repeats a key. Remove one."
    return (
        f'Check {quoted(line)}. Names and fractions go in quotes, as in Z1 = "1/2" or 1 = ["Z1"].'
    )


def read_assignments(text: str) -> dict[str, str]:
    """Read values for parameters, such as ``M1=1,M2=1/2``."""
    values: dict[str, str] = {}
    for item in filter(None, re.split(r"[,;\s]+", re.sub(r"\s*=\s*", "=", text))):
        name, equals, value = item.partition("=")
        if not (name and equals and value) or name in values:
            raise InputError(f"The sizes are {quoted(text)}. Give each once, as in M1=1,M2=1/2.")
        values[name] = value
    return values
