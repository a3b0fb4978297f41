"""Save, load and verify witnesses, alone or as the two sides of a worst case."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import cast

from indexcoding.files.converses import (
    CONVERSE_FILE,
    checked_converse,
    converse_document,
    converse_verdict,
)
from indexcoding.files.destinations import (
    SAVED_FOR_MASTER,
    another_result,
    check_no_uncoded_result,
    check_uncoded_destination,
    was_saved_for_master,
)
from indexcoding.files.disk import PathLike, make_folder, naming
from indexcoding.files.documents import (
    BOUND,
    CODE,
    CONVERSE,
    INSTANCE,
    LINEAR_BOUND,
    LINEAR_CODE,
    REGION,
    SCHEME,
    SHUFFLE,
    VERSION,
    Document,
    format_of,
    parse_json,
    write_document,
)
from indexcoding.files.folders import add_checker
from indexcoding.files.instances import instance_record, shuffle_record
from indexcoding.files.linear import Linear, checked_linear, linear_document
from indexcoding.files.regions import checked_region, region_document
from indexcoding.files.schemes import SCHEME_FILE, SCHEME_FILES, checked_scheme, scheme_document
from indexcoding.files.unpacking import read_text
from indexcoding.files.witnesses import (
    Witness,
    attached_certificate,
    certificate_verdict,
    checked_witness,
    code_verdict,
    read_witness,
    witness_document,
)
from indexcoding.results.cases import ANY_STORAGE, LINEAR_SCHEMES, UNCODED_STORAGE, StorageCase
from indexcoding.results.coded import CodedResult, scheme_stem
from indexcoding.results.region import Region
from indexcoding.results.worst_case import WorstCase
from indexcoding.text.escaping import file_stem
from shuffle_to_graph.errors import InputError
from shuffle_to_graph.instance import Instance
from shuffle_to_graph.shuffle import Shuffle
from solvers.certificates.converses import CodedConverse
from solvers.certificates.proofs import Certificate, Converse
from solvers.certificates.ranks import RankCertificate
from solvers.codes.code import Code
from solvers.codes.linear import LinearCode
from solvers.contract.bound import Bound
from solvers.contract.linear import LinearBound, LinearResult
from solvers.contract.runner import Result
from solvers.problems.linear import TAKES_NO_SUMS, LinearProblem
from solvers.problems.sizes import Storage
from solvers.problems.system import System
from solvers.storage.scheme import StorageScheme
from solvers.verdict import Verdict

Coded = StorageScheme | CodedConverse | CodedResult
AnyCertificate = Certificate | Converse | RankCertificate | CodedConverse


def save(
    item: Result | Bound | Witness | WorstCase | Instance | Shuffle | Region | Linear | Coded,
    path: PathLike,
) -> None:
    """Write a witness, a problem or a shuffle as JSON, atomically.

    A name that ends in ``.gz`` is gzipped. A worst case goes into a folder, a file a witness.

    >>> import indexcoding as ic
    >>> ic.save(ic.solve(ic.catalogue("cycle", 5)), "code.json")
    >>> ic.verify("code.json").proved_optimal
    True
    """
    match item:
        case CodedResult():
            return _save_coded(item, path)
        case StorageScheme() | CodedConverse():
            document = _coded_document(item)
        case LinearProblem() | LinearCode() | LinearResult() | RankCertificate() | LinearBound():
            document = linear_document(item)
        case WorstCase():
            item.check_complete()
            check_uncoded_destination(path, *item.size)
            return save_witnesses(item.witnesses(), path, {"effort": item.effort})
        case Result() | Bound() | Code() | Certificate() | Converse():
            document = witness_document(item)
        case Region():
            document = region_document(item)
        case Instance():
            document = {"format": INSTANCE, "version": VERSION} | instance_record(item)
        case Shuffle():
            document = {"format": SHUFFLE, "version": VERSION} | shuffle_record(item)
        case _:
            raise InputError(f"Cannot save a {type(item).__name__}. See help(indexcoding.save).")
    return write_document(path, document)


def _coded_document(witness: StorageScheme | CodedConverse) -> Document:
    if isinstance(witness, StorageScheme):
        return scheme_document(witness)
    _require(converse_verdict(witness), "The converse")
    return converse_document(witness)


def _save_coded(result: CodedResult, path: PathLike) -> None:
    """Save a result into its folder, and keep whatever the folder proved beyond it.

    A better line joins the new converse. A better scheme, or a converse with a wider scope, stays
    under another name.
    """
    storage, witnesses = getattr(result, "storage", None), result.witnesses()
    schemes, converse = earlier_results(
        path,
        result.system,
        storage,
        result.units_per_worker,
        uncoded=result.uncoded,
        linear=result.linear,
    )
    if converse and result.converse:
        lines = (*result.converse.lines, *converse.lines)
        best = replace(result.converse, lines=lines).trimmed()
        if not all(line.is_general for line in best.lines):
            # A higher line with a narrower scope does not replace one for any storage.
            general = replace(converse, lines=tuple(x for x in converse.lines if x.is_general))
            more = [line for line in general.trimmed().lines if line not in best.lines]
            best = replace(best, lines=(*best.lines, *more))
        witnesses[CONVERSE_FILE] = best
        if converse.holds_for == ANY_STORAGE != best.holds_for:
            witnesses["converse-any-storage.json"] = converse
    loads = {scheme.storage: scheme.load for scheme in result.schemes}
    for name, old in schemes.items():
        is_matched = old.storage in loads and loads[old.storage] <= old.load
        if name in witnesses and not is_matched:
            witnesses[file_stem(f"{scheme_stem(old)}-R{old.load}") + ".json"] = old
    documents = {name: _coded_document(witness) for name, witness in witnesses.items()}
    for name, witness in witnesses.items():
        if witness.system != result.system:
            documents[name][SAVED_FOR_MASTER] = True
    folder = make_folder(path)
    for name in reversed(documents):
        write_document(folder / name, documents[name] | {"effort": result.effort})
    add_checker(folder)


def earlier_results(
    folder: PathLike,
    system: System,
    storage: Storage | None,
    units: int,
    *,
    uncoded: bool = False,
    linear: bool = False,
) -> tuple[dict[str, StorageScheme], CodedConverse | None]:
    """Return a folder's schemes, by file name, and its converse, if they are for this case.

    The witnesses of another case would be overwritten, so they raise ``InputError``.
    """
    scope = UNCODED_STORAGE if uncoded else LINEAR_SCHEMES if linear else ANY_STORAGE
    wanted = StorageCase(system, units, storage, scope)
    check_no_uncoded_result(folder, wanted)
    schemes, converse = _schemes_by_name(Path(folder)), _coded_converse_of(Path(folder))
    if converse and not (wanted.admits(converse) and converse.storage == storage):
        raise another_result(folder, StorageCase.of(converse), wanted)
    for scheme in schemes.values():
        if not wanted.admits(scheme):
            raise another_result(folder, StorageCase.of(scheme), wanted)
    if schemes and not converse:
        held = StorageCase.of_schemes(list(schemes.values()))
        if was_saved_for_master(folder):
            held = replace(held, system=held.system.with_a_server())
        if held.system != system:
            raise another_result(folder, held, wanted)
    return schemes, converse


def save_witnesses(
    by_name: Mapping[str, Result | Bound | Witness], folder: PathLike, more: Document | None = None
) -> None:
    """Write each witness to its own file, with ``more`` keys, beside the stand-alone checker."""
    target = make_folder(folder)
    for name, witness in by_name.items():
        write_document(target / name, witness_document(witness) | (more or {}))
    add_checker(target)


def load_code(path: PathLike) -> Code | LinearCode:
    """Read a saved code. It is verified, and a wrong one raises ``InputError``.

    >>> import indexcoding as ic
    >>> ic.save(ic.solve(ic.catalogue("cycle", 5), "uncoded"), "code.json")
    >>> ic.load_code("code.json")
    <Code: load 5, 5 block(s)>
    """
    return cast(Code | LinearCode, _load_either(path, CODE, LINEAR_CODE))


def load_plain_code(path: PathLike) -> Code:
    """The same where a code for sums would be of no use."""
    if isinstance(code := load_code(path), LinearCode):
        raise InputError(f"{path}: {TAKES_NO_SUMS}")
    return code


def _load_either(path: PathLike, plain: str, linear: str) -> object:
    with naming(path):
        document = parse_json(read_text(path))
        if plain == BOUND and _format(document) == CONVERSE:
            return _converse_in(document)
        witness, verdict = (
            checked_linear(document, linear)
            if _format(document) == linear
            else checked_witness(document, plain)
        )
        _require(verdict, f"The {'code' if plain == CODE else 'certificate'}")
    return witness


def _converse_in(document: Document) -> CodedConverse:
    converse, verdict = checked_converse(document)
    _require(verdict, "The converse")
    return converse


def _format(document: object) -> object:
    return document.get("format") if isinstance(document, dict) else None


def load_storage_scheme(path: PathLike) -> StorageScheme:
    """A saved scheme, or that of a folder. It is verified, and a wrong one raises."""
    with naming(file := Path(path, SCHEME_FILE) if Path(path).is_dir() else path):
        scheme, verdict = checked_scheme(parse_json(read_text(file)))
        _require(verdict, "The scheme")
    return cast(StorageScheme, scheme)


def load_coded(folder: Path) -> tuple[list[StorageScheme], CodedConverse | None]:
    """A folder's schemes by their M, and its converse if that is for any storage; each checked."""
    schemes = sorted(_schemes_by_name(folder).values(), key=lambda scheme: scheme.storage)
    return schemes, _coded_converse_of(folder)


def _schemes_by_name(folder: Path) -> dict[str, StorageScheme]:
    paths = sorted(filter(Path.is_file, folder.glob(SCHEME_FILES)))
    return {path.name: load_storage_scheme(path) for path in paths}


def _coded_converse_of(folder: Path) -> CodedConverse | None:
    if not (path := folder / CONVERSE_FILE).is_file():
        return None
    with naming(path):
        document = parse_json(read_text(path))
        return _converse_in(document) if _format(document) == CONVERSE else None


def load_coded_witness(path: Path) -> StorageScheme | CodedConverse:
    """Read a storage scheme or a converse for any storage. A wrong one raises ``InputError``."""
    with naming(path):
        if _format(document := parse_json(read_text(path))) == CONVERSE:
            return _converse_in(document)
        scheme, verdict = checked_scheme(document)
        _require(verdict, "The scheme")
    return cast(StorageScheme, scheme)


def load_certificate(path: PathLike) -> AnyCertificate:
    """Read a saved certificate. It is checked, and a wrong one raises ``InputError``.

    >>> import indexcoding as ic
    >>> ic.save(ic.bound(ic.catalogue("cycle", 5), "acyclic"), "bound.json")
    >>> ic.load_certificate("bound.json")
    <Certificate: load at least 2>
    """
    return cast(AnyCertificate, _load_either(path, BOUND, LINEAR_BOUND))


def load_region(path: PathLike) -> Region:
    """Read a saved region. It is checked, and a wrong one raises ``InputError``.

    >>> import indexcoding as ic
    >>> ic.save(ic.region(ic.parse_problem("(1|2),(2|1)")), "region.json")
    >>> ic.load_region("region.json")
    <Region: weighted sum from 2 to 2, closed>
    """
    with naming(path):
        region, verdict = checked_region(parse_json(read_text(path)))
        _require(verdict, "The region")
    return cast(Region, region)


def verdict_on_file(path: PathLike, needed: str | None = None) -> Verdict:
    """Check a saved code, certificate, region or scheme."""
    with naming(path):
        document = parse_json(read_text(path))
        if needed:
            format_of(document, needed)
        if _format(document) in (LINEAR_CODE, LINEAR_BOUND):
            return checked_linear(document)[1]
        if _format(document) == CONVERSE:
            return checked_converse(document)[1]
        if _format(document) == SCHEME:
            return checked_scheme(document)[1]
        return (checked_region if _format(document) == REGION else checked_witness)(document)[1]


def load_proof(path: PathLike) -> AnyCertificate:
    """A saved certificate, or the one that is saved with a code."""
    with naming(path):
        document = parse_json(read_text(path))
        if _format(document) == CONVERSE:
            return _converse_in(document)
        if _format(document) == LINEAR_CODE and "certificate" in document:
            document |= document["certificate"] | {"format": LINEAR_BOUND}
        if _format(document) == LINEAR_BOUND:
            floor, verdict = checked_linear(document)
            _require(verdict, "The witness")
            return cast(RankCertificate, floor)
        witness, verdict = checked_witness(document)
        _require(verdict, "The witness")
        if not isinstance(witness, Code):
            return witness
        if certificate := attached_certificate(document, witness):
            return certificate
        raise InputError("It is a code with no proof. Leave the option out.")


def load_witness(path: PathLike) -> Witness:
    """Read a saved code or certificate."""
    witness, verdict = read_witness(path)
    _require(verdict, f"{path}: The {'code' if isinstance(witness, Code) else 'certificate'}")
    return witness


def load_folder(folder: Path) -> dict[str, Witness]:
    """The witnesses in a folder's JSON files, each verified, by file name."""
    paths = sorted([*folder.glob("*.json"), *folder.glob("*.json.gz")])
    return {path.name: load_witness(path) for path in paths if not path.match(SCHEME_FILES)}


def load_witnesses(source: Result | WorstCase | Witness | PathLike) -> list[Witness]:
    """A witness, or that in a file, or those in a folder or a worst case; each verified."""
    if isinstance(source, str | os.PathLike):
        path = Path(source)
        return list(load_folder(path).values()) if path.is_dir() else [load_witness(path)]
    found: list[Witness]
    if isinstance(source, WorstCase):
        source.check_complete()
        found = list(source.witnesses().values())
    else:
        found = [source.code if isinstance(source, Result) else source]
    for witness in found:
        _require(verdict_on(witness), "The witness")
    return found


def verdict_on(witness: Witness) -> Verdict:
    """Check one code or certificate."""
    if isinstance(witness, Code):
        return code_verdict(witness)
    if isinstance(witness, Certificate | Converse):
        return certificate_verdict(witness)
    raise InputError(f"Cannot verify a {type(witness).__name__}. Pass a witness or a path.")


def _require(verdict: Verdict, what: str) -> None:
    if not verdict:
        raise InputError(f"{what} is not valid. {verdict.reason}")
