"""The one storage scheme that a caller means by a scheme, a result, a file or a folder."""

import os
from pathlib import Path

from indexcoding.files.api import load_storage_scheme
from indexcoding.files.disk import PathLike
from indexcoding.files.schemes import SCHEME_FILE, SCHEME_FILES
from indexcoding.results.coded import CodedResult
from shuffle_to_graph.errors import InputError
from solvers.storage.scheme import StorageScheme
from solvers.storage.verifier import verify_scheme

SchemeSource = StorageScheme | CodedResult | PathLike


def one_scheme(source: SchemeSource) -> StorageScheme:
    """Return the source's scheme, verified. A source with none, or with several, is refused."""
    if isinstance(source, str | os.PathLike):
        return load_storage_scheme(_scheme_file(Path(source)))
    if isinstance(source, CodedResult):
        if not source.schemes:
            raise InputError(
                "The result has no scheme. Search for one, with more effort if need be."
            )
        if len(source.schemes) > 1:
            raise InputError(
                f"The result has a scheme for each of {len(source.schemes)} corners. Choose the "
                "sizes, as in result.at(1)."
            )
        source = source.schemes[0]
    if not isinstance(source, StorageScheme):
        raise InputError(
            f"A {type(source).__name__} is no storage scheme. Pass a scheme, a result or a path."
        )
    if not (verdict := verify_scheme(source)):
        raise InputError(f"The scheme is not valid. {verdict.reason}")
    return source


def _scheme_file(path: Path) -> Path:
    if not path.is_dir() or (path / SCHEME_FILE).exists():
        return path
    if not (found := sorted(path.glob(SCHEME_FILES))):
        raise InputError(f"{path} holds no storage scheme. Check the path.")
    if len(found) > 1:
        raise InputError(f"{path} holds {len(found)} schemes. Name one, such as {found[0]}.")
    return found[0]
