"""Codes as patterns to read, in text or LaTeX."""

from collections.abc import Callable, Sequence
from typing import overload

from indexcoding.files.disk import PathLike, check_suffix, write_atomically
from indexcoding.files.proofs import PROOF_SUFFIXES
from indexcoding.results.coded import CodedResult
from indexcoding.text.patterns import Patterns
from indexcoding.text.storage_patterns import StoragePatterns
from indexcoding.text.table import latex_document
from shuffle_to_graph.errors import InputError
from solvers.codes.code import Code
from solvers.contract.runner import Result, result_of
from solvers.storage.scheme import StorageScheme
from solvers.storage.verifier import verify_scheme


@overload
def patterns(code: Code | Result) -> Patterns: ...
@overload
def patterns(code: StorageScheme | CodedResult) -> StoragePatterns: ...
def patterns(code: Code | Result | StorageScheme | CodedResult) -> Patterns | StoragePatterns:
    """Return a verified code as a few orbits under its problem's symmetry. Print it to read them.

    For a storage scheme, or a result that has some, the text has each layer's placement and
    deliveries.

    For a shuffle with q = 1, workers are named by their place along a cycle from the sender.

    >>> import indexcoding as ic
    >>> five = ic.shuffle_instance(ic.Shuffle.from_cycles([5]), storage=2)
    >>> ic.patterns(ic.solve(five))
    <Patterns: 2 for the load 35/16, 4 piece(s)>
    """
    if isinstance(code, StorageScheme | CodedResult):
        schemes = code.schemes if isinstance(code, CodedResult) else (code,)
        for verdict in (verdict for verdict in map(verify_scheme, schemes) if not verdict):
            raise InputError(f"The scheme is not valid. {verdict.reason}")
        return StoragePatterns(schemes)
    if not isinstance(code, Code | Result):
        raise InputError(
            f"A {type(code).__name__} has no patterns. Pass a code, a scheme or a result."
        )
    return Patterns(result_of(code.code if isinstance(code, Result) else code).code)


def write_patterns(
    code: Code | Result | StorageScheme | CodedResult, path: PathLike, *, fragment: bool = False
) -> None:
    """Write the patterns to a ``.txt`` or ``.tex`` file. A ``fragment`` has no preamble.

    >>> import indexcoding as ic
    >>> ic.write_patterns(ic.solve(ic.catalogue("cycle", 5)), "patterns.tex")
    """
    found = patterns(code)
    _write(str(found), found.to_latex, path, fragment)


def write_storage_patterns(
    schemes: Sequence[StorageScheme], path: PathLike, *, fragment: bool = False
) -> None:
    """Write the layers of schemes that are already verified, as ``write_patterns`` does."""
    found = StoragePatterns(tuple(schemes))
    _write(str(found), found.to_latex, path, fragment)


def _write(text: str, latex: Callable[[], str], path: PathLike, fragment: bool) -> None:
    if check_suffix(path, PROOF_SUFFIXES) == ".txt":
        write_atomically(path, f"{text}\n")
    else:
        write_atomically(path, latex() if fragment else latex_document(latex(), page="margin=2cm"))
