"""Keep users' text as text, in every kind of output."""

import unicodedata

# Controls, surrogates, line separators, and the invisible marks that reorder text.
_UNPRINTABLE = {"Cc", "Cf", "Cs", "Zl", "Zp"}


def printable(text: str) -> str:
    """One line of text, with control characters written as escapes."""
    if text.isprintable():
        return text
    return "".join(
        ascii(char)[1:-1] if unicodedata.category(char) in _UNPRINTABLE else char for char in text
    )
