"""The atlas's records for any storage: both sides at all sizes, with every witness.

The record ``K4`` is the worst case of four equal workers. Any other system has a name of its own.
"""

import re
from collections.abc import Iterable
from contextlib import closing
from functools import cache
from itertools import islice
from pathlib import Path
from typing import NamedTuple, cast, overload

from indexcoding.files.api import load_coded
from indexcoding.files.converses import checked_converse, converse_document
from indexcoding.files.disk import PathLike, make_folder, naming
from indexcoding.files.documents import CURVE, VERSION, format_of
from indexcoding.files.schemes import checked_scheme, scheme_document
from indexcoding.results.cases import ANY_STORAGE
from indexcoding.results.coded import CodedCurve, CodedRange, result_for
from indexcoding.studies.atlas.cell import documents_in, write_documents
from shuffle_to_graph.errors import InputError, check_limit, quoted
from solvers.certificates.converses import CodedConverse
from solvers.problems.system import System, shuffling_system
from solvers.storage.scheme import StorageScheme

SHIPPED = Path(__file__).parent / "curves"
# It differs from that of the cells, so that one folder may hold both.
_SUFFIX = ".curve.xz"
_MAX_CORNERS = 200
# A record's name is also its file's.
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9-]{0,39}")
_EQUAL_WORKERS = re.compile(r"K([0-9]+)")


class Record(NamedTuple):
    """Both sides for q = 1, checked, and the commands whose results they join."""

    curve: CodedRange
    commands: tuple[str, ...]


@overload
def coded_atlas(workers: int, folder: PathLike | None = None) -> CodedCurve: ...
@overload
def coded_atlas(workers: str, folder: PathLike | None = None) -> CodedRange: ...
def coded_atlas(workers: int | str, folder: PathLike | None = None) -> CodedRange:
    """Return a record for any storage and q = 1, shipped or in your folder, with checked witnesses.

    ``workers`` is the number K of equal workers, or the name of another system's record.

    >>> coded_atlas(4).at("3/2")
    <CodedWorstCase: at least 16/7, at most 7/3, by codes; K=4, q=1, M=3/2, under any storage>
    >>> print(coded_atlas("K3-unequal").at([1, 1, 3]).upper)
    2
    """
    return record_for(workers, folder).curve


def _names(folder: PathLike | None) -> list[str]:
    return sorted(x.name.removesuffix(_SUFFIX) for x in Path(folder or SHIPPED).glob(f"*{_SUFFIX}"))


def _workers_in(name: str) -> int | None:
    return int(found[1]) if (found := _EQUAL_WORKERS.fullmatch(name)) else None


def recorded_sizes(folder: PathLike | None = None) -> list[int]:
    """Return each K that has a curve."""
    return sorted(filter(None, map(_workers_in, _names(folder))))


def recorded_systems(folder: PathLike | None = None) -> list[str]:
    """Return the names of the records for other systems."""
    return [name for name in _names(folder) if _NAME.fullmatch(name) and not _workers_in(name)]


def record_for(key: int | str, folder: PathLike | None = None) -> Record:
    """Return the record for a K or a name. Raise ``InputError`` if it is missing or wrong."""
    if isinstance(key, str) and key not in _names(folder):
        listed = ", ".join([*(f"K{k}" for k in recorded_sizes(folder)), *recorded_systems(folder)])
        raise InputError(f"The atlas has no record {quoted(key)}. It has: {listed or 'none'}.")
    if not isinstance(key, str) and key not in (sizes := recorded_sizes(folder)):
        listed = ", ".join(map(str, sizes)) or "none"
        raise InputError(f"The atlas has no curve for K={key}. It has these: {listed}.")
    name = key if isinstance(key, str) else f"K{key}"
    return _read(Path(folder), name) if folder else _shipped(name)


@cache
def _shipped(name: str) -> Record:
    return _read(SHIPPED, name)


def _read(folder: Path, name: str) -> Record:
    path = folder / f"{name}{_SUFFIX}"
    with naming(path.name), closing(documents_in(path)) as documents:
        format_of(head := next(documents, dict[str, object]()), CURVE)
        converse, verdict = checked_converse(next(documents, None))
        checked = list(map(checked_scheme, islice(documents, _MAX_CORNERS + 1)))
        check_limit(len(checked), _MAX_CORNERS, "corners or more", "Check the file.")
        for fault in (x for x in (verdict, *(pair[1] for pair in checked)) if not x):
            raise InputError(f"A witness is not valid. {fault.reason}")
        schemes = tuple(scheme for scheme, _ in checked if scheme)
        _check_case(name, converse.system, [*schemes, converse])
        sizes, workers = [scheme.storage for scheme in schemes], _workers_in(name)
        if sizes != sorted(set(sizes)) or (workers and sizes[:1] + sizes[-1:] != [1, workers]):
            raise InputError("Its schemes do not run from M = 1 to K. Copy the file again.")
        if not isinstance(commands := head.get("commands"), list):
            raise InputError("It lists no commands. Copy the file again.")
    curve = result_for(converse.system, None, schemes=schemes, converse=converse)
    return Record(cast(CodedRange, curve), tuple(map(str, commands)))


def _check_case(
    name: str, system: System, witnesses: Iterable[StorageScheme | CodedConverse | None]
) -> None:
    workers = _workers_in(name)
    system = shuffling_system(workers) if workers else system
    if any((x.system, x.units_per_worker) != (system, 1) for x in witnesses if x):
        raise InputError(
            f"A curve of the atlas is for K={workers}, q=1, with no master. "
            "For another system with q=1, give its record a --name."
            if workers
            else f"The record {name} is for one system, with q=1. Choose another --name."
        )
    if not system.parameters:
        raise InputError('A record covers a range of sizes. Describe a store\'s size as "M".')


def add_curve(source: PathLike, command: str, folder: PathLike, name: str | None = None) -> str:
    """Join the layers and lines that a search saved with those of a record, and return its name."""
    from solvers.storage.mixing import corners, simplest, undominated

    schemes, converse = load_coded(Path(source))
    if not (first := converse or next(iter(schemes), None)):
        raise InputError(f"{source} holds nothing that worst-case --coded saves. Check the path.")
    system = first.system
    if not _NAME.fullmatch(name := f"K{system.workers}" if name is None else name):
        raise InputError(
            f"The name {quoted(name)} cannot be a file's. Use up to 40 letters, digits and hyphens."
        )
    _check_case(name, system, [*schemes, converse])
    if converse and converse.holds_for != ANY_STORAGE:
        raise InputError(
            f"The converse in {source} holds for {converse.holds_for} only, and the atlas is for "
            "any storage. Search without --linear or --uncoded."
        )
    lines, commands = converse.lines if converse else (), [command]
    if name in _names(folder):
        old, before = record_for(name, folder)
        _check_case(name, system, [old.converse])
        schemes, commands = [*old.schemes, *schemes], [*before, command]
        lines = (*(old.converse.lines if old.converse else ()), *lines)
    if (workers := _workers_in(name)) and {1, workers} - {scheme.storage for scheme in schemes}:
        raise InputError("A record starts from a whole curve. Run worst-case --coded without -M.")
    layers = undominated(system, [layer for scheme in schemes for layer in scheme.layers])
    documents = [
        {"format": CURVE, "version": VERSION, "K": system.workers, "commands": commands},
        converse_document(CodedConverse(system, lines).trimmed()),
        *(scheme_document(simplest(system, x, layers)) for x in corners(system, 1, layers)),
    ]
    write_documents(make_folder(folder) / f"{name}{_SUFFIX}", documents)
    return name
