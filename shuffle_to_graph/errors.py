"""The errors that users can cause, and the checks on plain values that raise them."""

from numbers import Integral


class InputError(ValueError):
    """The input is wrong. The message names the cause and the fix."""


class LimitError(InputError):
    """The input is well formed, but larger than a documented limit."""


def quoted(value: object, width: int = 60) -> str:
    """Show a user's value inside a message: on one line, and cut if it is long."""
    text = repr(value)
    return text if len(text) <= width else text[: width - 3] + "..."


def whole_number(value: object, what: str, minimum: int = 0) -> int:
    """Return ``value`` as an int, if it is a whole number of at least ``minimum``."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < minimum:
        raise InputError(f"{what} must be a whole number, {minimum} or more; got {quoted(value)}.")
    return int(value)


def check_limit(amount: int, limit: int, what: str, fix: str) -> None:
    """Refuse work whose size, counted in ``what``, is past its limit."""
    if amount > limit:
        shown = f"{amount:,}" if amount < 10**12 else f"about 10^{int(amount.bit_length() * 0.301)}"
        raise LimitError(f"Too large: {shown} {what}, and the limit is {limit:,}. {fix}")
