"""What the names of a shuffle's columns, epochs or JSON keys say: their role, and their time."""

import re

from indexcoding.readers.cells import heading

_ROLES = {
    "unit": re.compile(r"(data)?(unit|item|sample|batch|point|shard|data)(e?s)?(id|index|no)?"),
    "worker": re.compile(r"(worker|node|owner|machine|rank)s?(id|index|no)?"),
    "epoch": re.compile(r"epoch|t|time|round|slot|timeslot|step|phase|iteration"),
}
# The earliest first. "current" comes after "previous" and before "next", as does a plain name.
_STAGES = [
    re.compile(rf"\b(worker|owner|node|units?)?({words})(worker|owner|node|units?|id)?\b")
    for words in (
        "initial(ly)?|original|start|first",
        "before|old|from|pre|prev|previous(ly)?|source|src|origin|sender|has",
        "current(ly)?|now",
        "after|new|to|post|next|target|dst|dest|destination|receiver|wants",
        "final(ly)?|end|last",
    )
]
# The place of "current" among the stages.
_PRESENT = 2
_NUMBERED = re.compile(r"([a-z _]{0,30})([0-9]{1,9})", re.IGNORECASE)
_RELATIVE = re.compile(r"(?:[a-z]{1,30}[ _])?t ?([+-] ?[0-9]{1,9})?", re.IGNORECASE)
_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}([ Tt][0-9:.]+)?")


def header_roles(cells: list[str]) -> dict[str, int]:
    """Which columns are the unit, the worker and the epoch. Of several, the first counts."""
    named = list(enumerate(map(heading, cells[:1000])))[::-1]
    return {role: i for role, p in _ROLES.items() for i, name in named if p.fullmatch(name)}


def timed(names: list[str]) -> list[int]:
    """The places of the names that state a time, as ``before``, ``epoch 2`` and ``t+1`` do."""
    return [i for i, name in enumerate(names[:1000]) if _is_timed(name)]


def in_a_series(names: list[str]) -> list[int]:
    """The places of names that differ from another only by their number, as in ``e1,e2``."""
    places: dict[str, list[int]] = {}
    for place, name in enumerate(names):
        if found := _NUMBERED.fullmatch(name):
            places.setdefault(heading(found[1]), []).append(place)
    return [place for series in places.values() if len(series) > 1 for place in series]


def in_time_order(names: list[str]) -> list[int]:
    """The names' places: by number or date if all have one, or else by words such as "before"."""
    places = list(range(len(names)))
    for times in (list(map(_number, names)), list(map(_offset, names))):
        if None not in times:
            return sorted(places, key=lambda place: times[place] or 0)
    if all(map(_DATE.fullmatch, names)):
        return sorted(places, key=names.__getitem__)
    stages = [_stage(name) for name in names]
    # Among three or more, nothing says where a plain name belongs.
    if len(names) > 2 and None in stages:
        return places
    known = [_PRESENT if stage is None else stage for stage in stages]
    return sorted(places, key=known.__getitem__)


def _is_timed(name: str) -> bool:
    numbered = _NUMBERED.fullmatch(name)
    counts_epochs = bool(numbered and _ROLES["epoch"].fullmatch(heading(numbered[1])))
    return counts_epochs or _stage(name) is not None or _offset(name) is not None


def _stage(name: str) -> int | None:
    """By whole words, since "holder" holds "old" and "total" starts with "to"."""
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|[\W_0-9]", " ", name[:100]).lower()
    return next((stage for stage, pattern in enumerate(_STAGES) if pattern.search(words)), None)


def _number(name: str) -> int | None:
    found = _NUMBERED.fullmatch(name)
    return int(found[2]) if found else None


def _offset(name: str) -> int | None:
    found = _RELATIVE.fullmatch(name)
    return int((found[1] or "0").replace(" ", "")) if found else None
