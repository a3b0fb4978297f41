"""A command's FILE or ``--problem`` where it has sums: a linear problem, its code, or a scheme."""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from indexcoding.cli.shared.output import showing_progress
from indexcoding.cli.shared.problem import Problem
from indexcoding.files.api import load_code, load_storage_scheme
from indexcoding.files.disk import naming
from indexcoding.files.documents import SCHEME
from indexcoding.files.schemes import SCHEME_FILE
from indexcoding.files.unpacking import read_bytes
from indexcoding.readers.api import linear_at
from indexcoding.readers.opening import text_or_sheet
from indexcoding.readers.schemes.api import scheme_in
from indexcoding.readers.schemes.cache_grammar import is_about_caches
from indexcoding.readers.schemes.caches import read_caches
from indexcoding.readers.schemes.storage import TypedStorage, is_a_placement, read_storage
from indexcoding.readers.systems import is_a_system, load_system, refuse_a_system
from indexcoding.studies.storage import Variant, storage_scheme
from shuffle_to_graph.errors import InputError
from shuffle_to_graph.shuffle import Shuffle
from solvers.codes.linear import LinearCode
from solvers.constructions.delivery_array import DeliveryArray
from solvers.numerics.field import Field
from solvers.problems.demands import DemandsByType
from solvers.problems.linear import LinearProblem
from solvers.problems.system import System
from solvers.storage.scheme import StorageScheme

# Enough to see a file's format, or the start of a placement.
_HEAD = 10_000
_SCHEME_MARKS = re.compile(r"[+\u2295]|oplus|\b(xor|sends|demand)\b|\bX[^=\n]{0,20}=")


@dataclass(frozen=True)
class Sums:
    """A problem with sums, and any code that came with it. A typed one may have a ``fault``."""

    problem: LinearProblem
    code: LinearCode | None = None
    fault: str = ""

    def checked_code(self) -> LinearCode | None:
        """The code, unless it has a fault."""
        if self.fault:
            raise InputError(f"The scheme is not valid. {self.fault}")
        return self.code


def sums_of(problem: Problem, field: int | None) -> Sums | None:
    """None unless the problem has sums."""
    if not (reading := problem.checked_reading()) or not reading.sums:
        return None
    linear = linear_at(
        "--problem" if problem.problem else problem.file or "", reading, problem.index, field
    )
    if linear is None:
        return None
    if problem.file and problem.scheme_text is not None:
        return _typed(problem.file, problem.scheme_text, linear)
    if problem.file and reading.is_code and problem.senders is None:
        return start_of(problem.file, linear)
    return Sums(linear)


def start_of(path: Path, problem: LinearProblem) -> Sums:
    """A saved code, or a typed scheme for this problem."""
    with naming(path):
        text = scheme_in(path)
    if text is not None:
        return _typed(path, text, problem)
    code = load_code(path)
    if not isinstance(code, LinearCode) or code.instance != problem:
        raise InputError(f"{path} is a code for another problem. Use the same for both.")
    return Sums(problem, code)


def _typed(path: Path, text: str, problem: LinearProblem) -> Sums:
    from indexcoding.readers.schemes.linear import read_linear_scheme

    with naming(path):
        return Sums(problem, *read_linear_scheme(text, problem)[:2])


def storage_of(problem: Problem, field: int | None) -> StorageScheme | TypedStorage | None:
    """The scheme in FILE, saved or typed; None if it holds something else."""
    if (path := problem.file) and not (problem.problem or problem.named):
        is_saved = (path / SCHEME_FILE).exists() if path.is_dir() else f'"{SCHEME}"' in _head(path)
        if is_saved:
            return load_storage_scheme(path)
    return typed_storage_of(problem, field)


def typed_storage_of(
    problem: Problem,
    field: int | None,
    *,
    every_cache: bool = False,
    variant: Variant | None = None,
) -> TypedStorage | None:
    """Return the typed scheme in FILE, for the ``variant`` of its system; or else None."""
    if (path := problem.file) is None or problem.problem or problem.named:
        return None
    with naming(path):
        refuse_a_system(head := _head(path))
    # Uncoded caches alone are a problem, whose users want different files.
    is_caching = (
        not is_a_placement(head)
        and is_about_caches(head)
        and (every_cache or _SCHEME_MARKS.search(head))
    )
    if head.lstrip().startswith("{") or not (is_caching or is_a_placement(head)):
        return None
    variant = variant or Variant()
    storage = Variant(problem.storage).one_size
    if problem.units_per_worker not in (None, 1):
        raise InputError("A typed placement has q = 1. Leave -q out.")
    with naming(path):
        text = text_or_sheet(path, problem.encoding)
        over = Field(field) if field else None
        if is_caching:
            sizes = {"K": problem.workers} if problem.workers else {}
            typed = read_caches(text, sizes, storage, over)
        else:
            typed = read_storage(text, problem.workers, storage, over)
        variant = variant._replace(storage=problem.storage)
        return typed._replace(scheme=variant.applied_to(typed.scheme))


def system_in(problem: Problem) -> System | None:
    """Return the system that FILE describes, or None if it holds something else."""
    if (path := problem.file) is None or not (
        is_a_system(_head(path)) or path.suffix.lower() == ".toml"
    ):
        return None
    if replace(problem, file=None, seed=0) != Problem():
        raise InputError(f"{path} describes a whole system. Give it with no other problem or size.")
    return load_system(path)


def start_for(
    system: System, path: Path | None, limits: dict[str, Any]
) -> StorageScheme | Path | None:
    """Return a folder as it is, and for a file its scheme, completed for the system's demands."""
    if path is None or path.is_dir():
        return path
    kinds: dict[str, Any] = {}
    if isinstance(demands := system.demands, DemandsByType) and demands.types:
        kinds["cycles" if system.needs_an_update else "types"] = demands.kinds()
    with showing_progress() as progress:
        return storage_scheme(path, system.workers, progress=progress, **kinds, **limits)


def whole_scheme(stated: StorageScheme | TypedStorage) -> StorageScheme:
    """The scheme, unless a typed one has a fault."""
    if isinstance(stated, StorageScheme):
        return stated
    if stated.fault:
        raise InputError(f"The scheme is not valid. {stated.fault}")
    return stated.scheme


def shuffles_for(problem: Problem, scheme: StorageScheme) -> list[Shuffle]:
    """Those that the options give; none if they give none, or a random one."""
    size = problem.workers or scheme.workers, problem.units_per_worker or scheme.units_per_worker
    if size != (scheme.workers, scheme.units_per_worker):
        raise InputError("The scheme is for another K or q. Leave these options out.")
    if problem.shuffle and problem.epoch is None:
        return problem.shuffle_file[0]
    if {"--cycles", "--before", "--after", "--shuffle"}.isdisjoint(problem.given()):
        return []
    stated = replace(problem, file=None, workers=size[0], units_per_worker=size[1], storage=None)
    origin = stated.shuffle_instance(storage_matters=False).setting
    return [origin.shuffle] if origin else []


def _head(path: Path) -> str:
    """What cannot be read here gets its error from the readers."""
    try:
        with naming(path):
            if path.suffix.lower() == ".xlsx":
                return text_or_sheet(path)[:_HEAD]
            is_plain = path.is_file() and path.suffix not in (".gz", ".bz2", ".xz")
            if is_plain:
                with path.open("rb") as file:
                    data = file.read(_HEAD)
            else:
                data = read_bytes(path)[:_HEAD] if str(path) == "-" or path.is_file() else b""
    except (InputError, OSError):
        return ""
    return data.replace(b"\0", b"").decode(errors="ignore")


def array_in(problem: Problem) -> DeliveryArray | None:
    """The placement delivery array in FILE, if it holds one. Raises if it only seems to."""
    path = problem.file
    if not (path and path.is_file()) or problem.described_by() or ".json" in path.suffixes:
        return None
    if problem.format != "pda" and (_head(path).lstrip().startswith('{"') or problem.scheme_text):
        return None
    try:
        return reading.array if (reading := problem.checked_reading()) else None
    except InputError as error:
        if problem.format == "pda" or "delivery array" in str(error):
            raise
        return None
