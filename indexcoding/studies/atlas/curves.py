"""The atlas's records for any storage: for each K, both curves with every witness."""

from contextlib import closing
from functools import cache
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from indexcoding.files.api import load_coded
from indexcoding.files.converses import checked_converse, converse_document
from indexcoding.files.disk import PathLike, make_folder, naming
from indexcoding.files.documents import CURVE, VERSION, format_of
from indexcoding.files.schemes import checked_scheme, scheme_document
from indexcoding.results.cases import ANY_STORAGE
from indexcoding.results.coded import CodedCurve
from indexcoding.studies.atlas.cell import documents_in, write_documents
from shuffle_to_graph.errors import InputError, check_limit
from solvers.certificates.converses import CodedConverse
from solvers.problems.system import shuffling_system
from solvers.storage.scheme import StorageScheme

SHIPPED = Path(__file__).parent / "curves"
# It differs from that of the cells, so that one folder may hold both.
_SUFFIX = ".curve.xz"
_MAX_CORNERS = 200


class Record(NamedTuple):
    """A checked curve for q = 1, and the commands whose results it joins."""

    curve: CodedCurve
    commands: tuple[str, ...]


def coded_atlas(workers: int, folder: PathLike | None = None) -> CodedCurve:
    """The records for any storage and q = 1, shipped or in your folder. Every witness is checked.

    >>> coded_atlas(4).at("3/2")
    <CodedWorstCase: at least 16/7, at most 7/3, by codes; K=4, q=1, M=3/2, under any storage>
    """
    return record_for(workers, folder).curve


def recorded_sizes(folder: PathLike | None = None) -> list[int]:
    """Each K that has a curve."""
    names = (path.name[1 : -len(_SUFFIX)] for path in Path(folder or SHIPPED).glob(f"K*{_SUFFIX}"))
    return sorted(int(name) for name in names if name.isdecimal())


def record_for(workers: int, folder: PathLike | None = None) -> Record:
    """Raises ``InputError`` if there is none, or it is wrong."""
    if workers not in (sizes := recorded_sizes(folder)):
        listed = ", ".join(map(str, sizes)) or "none"
        raise InputError(f"The atlas has no curve for K={workers}. It has these: {listed}.")
    return _read(Path(folder), workers) if folder else _shipped(workers)


@cache
def _shipped(workers: int) -> Record:
    return _read(SHIPPED, workers)


def _read(folder: Path, workers: int) -> Record:
    path = folder / f"K{workers}{_SUFFIX}"
    with naming(path.name), closing(documents_in(path)) as documents:
        format_of(head := next(documents, dict[str, object]()), CURVE)
        converse, verdict = checked_converse(next(documents, None))
        checked = list(map(checked_scheme, islice(documents, _MAX_CORNERS + 1)))
        check_limit(len(checked), _MAX_CORNERS, "corners or more", "Check the file.")
        for fault in (x for x in (verdict, *(pair[1] for pair in checked)) if not x):
            raise InputError(f"A witness is not valid. {fault.reason}")
        schemes = tuple(scheme for scheme, _ in checked if scheme)
        _check_case(workers, schemes, converse)
        sizes = [scheme.storage for scheme in schemes]
        if sizes != sorted(set(sizes)) or sizes[:1] + sizes[-1:] != [1, workers]:
            raise InputError("Its schemes do not run from M = 1 to K. Copy the file again.")
        if not isinstance(commands := head.get("commands"), list):
            raise InputError("It lists no commands. Copy the file again.")
    curve = CodedCurve(system=converse.system, schemes=schemes, converse=converse)
    return Record(curve, tuple(map(str, commands)))


def _check_case(
    workers: int, schemes: tuple[StorageScheme, ...], converse: CodedConverse | None
) -> None:
    for witness in filter(None, (*schemes, converse)):
        if (witness.system, witness.units_per_worker) != (shuffling_system(workers), 1):
            raise InputError(f"A curve of the atlas is for K={workers}, q=1, with no master.")


def add_curve(source: PathLike, command: str, folder: PathLike) -> Record:
    """Enter what ``worst-case --coded`` saved. Its layers and lines join those of the record."""
    from solvers.storage.mixing import corners, simplest, undominated

    schemes, converse = load_coded(Path(source))
    if not (first := converse or next(iter(schemes), None)):
        raise InputError(f"{source} holds nothing that worst-case --coded saves. Check the path.")
    _check_case(workers := first.system.workers, tuple(schemes), converse)
    if converse and converse.holds_for != ANY_STORAGE:
        raise InputError(
            f"The converse in {source} holds for {converse.holds_for} only, and the atlas is for "
            "any storage. Run worst-case --coded without --linear."
        )
    lines, commands = converse.lines if converse else (), [command]
    if workers in recorded_sizes(folder):
        old, before = record_for(workers, folder)
        schemes, lines = (
            [*old.schemes, *schemes],
            (*(old.converse.lines if old.converse else ()), *lines),
        )
        commands = [*before, command]
    if {1, workers} - {scheme.storage for scheme in schemes}:
        raise InputError("A record starts from a whole curve. Run worst-case --coded without -M.")
    layers = undominated(first.system, [layer for scheme in schemes for layer in scheme.layers])
    documents = [
        {"format": CURVE, "version": VERSION, "K": workers, "commands": commands},
        converse_document(CodedConverse(first.system, lines).trimmed()),
        *(
            scheme_document(simplest(first.system, scheme, layers))
            for scheme in corners(first.system, 1, layers)
        ),
    ]
    write_documents(make_folder(folder) / f"K{workers}{_SUFFIX}", documents)
    return record_for(workers, folder)
