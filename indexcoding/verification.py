"""``verify``: check a whole claim, whether it is an object, a file or a folder."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

from indexcoding.files.api import (
    Coded,
    load_coded_witness,
    load_witness,
    load_witnesses,
    verdict_on,
    verdict_on_file,
)
from indexcoding.files.contents import Contents, contents_of, holds_uncoded_converse
from indexcoding.files.converses import CONVERSE_FILE, converse_verdict, verdict_on_valid_converse
from indexcoding.files.disk import PathLike
from indexcoding.files.linear import Linear, linear_code_verdict, rank_verdict
from indexcoding.files.regions import region_verdict
from indexcoding.files.schemes import storage_verdict, verdict_on_valid
from indexcoding.files.witnesses import Witness, code_verdict
from indexcoding.readers.schemes.api import TypedScheme
from indexcoding.results.cases import StorageCase
from indexcoding.results.coded import CodedResult
from indexcoding.results.region import Region
from indexcoding.results.worst_case import (
    CODE_FILE,
    MAX_WORKERS_WITH_CODES,
    WorstCase,
    check_same_cell,
    code_file,
)
from indexcoding.studies.census.checking import census_files, check_census_folder
from indexcoding.studies.census.layout import CENSUS_TABLE
from indexcoding.studies.sweeps.summary import SWEEP_ENTRIES, check_sweep_folder
from indexcoding.text.escaping import printable
from shuffle_to_graph.errors import InputError, LimitError
from shuffle_to_graph.rationals import with_decimal
from shuffle_to_graph.shuffle import cycle_text
from solvers.certificates.converses import CodedConverse
from solvers.certificates.proofs import Converse
from solvers.certificates.ranks import RankCertificate
from solvers.codes.code import Code
from solvers.codes.family import CodeFamily, family_of, permutation_of
from solvers.codes.linear import LinearCode
from solvers.constructions.delivery_array import DeliveryArray
from solvers.constructions.formulas import UpperFormula
from solvers.contract.bound import Bound
from solvers.contract.linear import LinearBound, LinearResult
from solvers.contract.runner import Result
from solvers.contract.solver import Status
from solvers.numerics.clock import Clock, Progress
from solvers.problems.linear import LinearProblem
from solvers.storage.scheme import StorageScheme, UncodedLayer
from solvers.storage.verifier import uncoded_update_faults, verify_scheme
from solvers.verdict import Verdict


def verify(
    witness: Result
    | Bound
    | Witness
    | WorstCase
    | CodeFamily
    | Region
    | Linear
    | Coded
    | DeliveryArray
    | PathLike,
    *,
    progress: Progress | None = None,
) -> Verdict:
    """Check a witness with all that is claimed of it, or a folder that a command saved.

    A wrong claim gives a false ``Verdict`` with the reason. A malformed file raises ``InputError``,
    unless it is part of a folder, which it then makes invalid. The files of a folder that hold no
    witness are named in the statement, and listed in the verdict's ``unchecked``.

    >>> import indexcoding as ic
    >>> ic.atlas().export(5, 2, "k5")
    >>> ic.verify("k5").figures["upper"]
    Fraction(35, 16)
    >>> ic.verify(ic.Code(ic.catalogue("cycle", 5), [])).reason
    "Receiver '1' gets only 0 of '1', whose size is 1."
    """
    match witness:
        case LinearResult():
            verdict = linear_code_verdict(
                witness.code, witness.bound.certificate if witness.bound else None
            )
            return _with_its_status(verdict, witness.status)
        case LinearCode():
            return linear_code_verdict(witness)
        case LinearBound() | RankCertificate():
            return rank_verdict(witness.certificate if isinstance(witness, Bound) else witness)
        case StorageScheme():
            return storage_verdict(witness)
        case CodedConverse():
            return converse_verdict(witness)
        case CodedResult():
            return _judged(lambda: _coded_result(witness))
        case DeliveryArray():
            return array_verdict(witness)
        case LinearProblem():
            raise InputError("Cannot verify a LinearProblem. Pass a witness or a path.")
        case Result():
            floor = witness.bound.certificate if witness.bound else None
            verdict = code_verdict(witness.code, floor)
            if floor and floor.objective != witness.objective:
                return Verdict(False, "Its bound is for another objective.")
            return _with_its_status(verdict, witness.status)
        case Bound():
            return verdict_on(witness.certificate)
        case WorstCase():
            return _judged(lambda: _worst_case(load_witnesses(witness)))
        case Region():
            return region_verdict(witness)
        case CodeFamily():
            return _judged(lambda: _family(witness))
        case str() | os.PathLike() if Path(witness).is_dir():
            return _folder(Path(witness), Clock(progress=progress))
        case str() | os.PathLike():
            return verdict_on_file(witness)
    return verdict_on(witness)


def _with_its_status(verdict: Verdict, status: Status) -> Verdict:
    if verdict and status == Status.OPTIMAL and not verdict.proved_optimal:
        return Verdict(False, f"Its status is {status}, but no bound meets it.")
    return verdict


def scheme_verdict(scheme: TypedScheme) -> Verdict:
    """On a typed scheme. Its figures include the load as typed, even if it is wrong."""
    if scheme.fault:
        return Verdict(False, scheme.fault, figures={"load": scheme.code.load})
    return code_verdict(scheme.code)


def array_verdict(array: DeliveryArray) -> Verdict:
    """On a placement delivery array: by its definition, and then as a code."""
    if fault := next(array.faults(), ""):
        return Verdict(False, fault)
    if not (verdict := code_verdict(array.code())):
        return verdict
    sizes = "K={K}, F={F}, Z={Z} and S={S}, so the load is {load} files".format(**array.figures)
    return Verdict(True, "", f"a placement delivery array with {sizes}", dict(array.figures))


def _folder(folder: Path, clock: Clock) -> Verdict:
    """Check every claim of a folder, which several commands may have used, and name the rest."""
    is_census = (folder / CENSUS_TABLE).exists()
    is_sweep = any(folder.glob("results/*.json")) or (folder / "results.csv").exists()
    verdicts, accounted_for = [], set[str]()
    if is_census:
        verdicts.append(_judged(lambda: check_census_folder(folder, clock)))
        accounted_for |= census_files(folder)
    if is_sweep:
        verdicts.append(_judged(lambda: check_sweep_folder(folder, clock)))
        accounted_for |= SWEEP_ENTRIES
    is_claimed = is_census or is_sweep
    rest = _judged(lambda: _loose_files(contents_of(folder, accounted_for), is_claimed=is_claimed))
    if rest and not (rest.statement or is_claimed):
        raise InputError(
            f"{folder} holds nothing that worst-case, atlas --export, census or sweep saves. "
            "Check the path; for an atlas, use atlas --folder."
        )
    if not (whole := _all_of([*verdicts, rest])).unchecked:
        return whole
    names = printable(", ".join(whole.unchecked))
    return replace(
        whole, statement=f"{whole.statement}\nNot checked, and no part of this claim: {names}"
    )


def _loose_files(contents: Contents, *, is_claimed: bool) -> Verdict:
    """Check the witnesses that belong to no census or sweep.

    They form a worst case for uncoded storage, or else a case of any storage. A witness that has
    no place in that claim is checked alone. ``is_claimed`` says that a census or sweep is there.
    """
    coded, plain = contents.coded, contents.plain
    verdicts, alone = [], plain
    is_named_uncoded = any(path.name.startswith(("code-", "converse.")) for path in plain)
    if is_named_uncoded or (plain and not coded and not is_claimed):
        if any(path.name == CONVERSE_FILE for path in coded):
            raise InputError(
                f"{CONVERSE_FILE} is for any storage, so the files of a worst case for uncoded "
                "storage have no place beside it. Keep each case in a folder of its own."
            )
        verdicts, alone = [_worst_case_files(plain)], coded
    elif coded:
        verdicts = [_coded_files(coded)]
    is_coded_case = bool(coded) and alone is plain
    verdicts += [_alone(path, beside_a_coded_case=is_coded_case) for path in alone]
    return _all_of([*verdicts, Verdict(True, unchecked=tuple(contents.unchecked))])


def _alone(path: Path, *, beside_a_coded_case: bool) -> Verdict:
    """Check a witness that is no part of its folder's claim, and leave its figures out."""
    if not (verdict := verdict_on_file(path)):
        return Verdict(False, f"{path}: {verdict.reason}")
    if beside_a_coded_case and holds_uncoded_converse(path):
        raise InputError(
            f"{path.name} is a converse for uncoded placements, which is another case than the "
            "folder's. Keep each case in a folder of its own."
        )
    claim = verdict.statement.replace("\n", "\n  ")
    return Verdict(True, "", f"Checked alone, {printable(path.name)} is {claim}")


def _all_of(verdicts: Sequence[Verdict]) -> Verdict:
    if faults := [verdict for verdict in verdicts if not verdict]:
        return faults[0]
    figures = {key: value for verdict in verdicts for key, value in verdict.figures.items()}
    statements = [verdict.statement for verdict in verdicts if verdict.statement]
    unchecked = sorted(name for verdict in verdicts for name in verdict.unchecked)
    return Verdict(True, "", "\n".join(statements), figures, tuple(unchecked))


def _judged(check: Callable[[], Verdict]) -> Verdict:
    try:
        return check()
    except LimitError:
        raise
    except InputError as error:
        return Verdict(False, str(error))


def _coded_files(paths: Sequence[Path]) -> Verdict:
    """Check the schemes and converses of a folder. Its first converse states the case."""
    ordered = sorted(paths, key=lambda path: path.name != CONVERSE_FILE)
    witnesses = {path.name: load_coded_witness(path) for path in ordered}
    converses = [x for x in witnesses.values() if isinstance(x, CodedConverse)]
    schemes = [x for x in witnesses.values() if isinstance(x, StorageScheme)]
    case = StorageCase.of(converses[0]) if converses else StorageCase.of_schemes(schemes)
    return _one_case(case, witnesses)


def _coded_result(result: CodedResult) -> Verdict:
    witnesses: dict[str, StorageScheme | CodedConverse] = {}
    for number, scheme in enumerate(result.schemes, 1):
        if not (verdict := verify_scheme(scheme)):
            return verdict
        witnesses[f"Scheme {number}"] = scheme
    if result.converse:
        if not (verdict := converse_verdict(result.converse)):
            return verdict
        witnesses["The converse"] = result.converse
    return _one_case(result.case, witnesses)


def _one_case(case: StorageCase, witnesses: Mapping[str, StorageScheme | CodedConverse]) -> Verdict:
    """Say what valid witnesses prove together. Each, under its name, must belong to the case."""
    for name, witness in witnesses.items():
        if not case.admits(witness):
            raise InputError(
                f"{name} is for {StorageCase.of(witness)}, which is another case than {case}. "
                "Keep each case in a folder of its own."
            )
    schemes = [x for x in witnesses.values() if isinstance(x, StorageScheme)]
    schemes.sort(key=lambda scheme: scheme.storage)
    verdicts = list(map(verdict_on_valid, schemes))
    if len(schemes) > 1:
        corners = {"upper_corners": [(scheme.storage, scheme.load) for scheme in schemes]}
        verdicts = [replace(verdict, figures=corners) for verdict in verdicts]
    heading = f"the witnesses for {case}"
    if converses := [(name, x) for name, x in witnesses.items() if isinstance(x, CodedConverse)]:
        converse = converses[0][1]
        verdicts.append(verdict_on_valid_converse(converse))
        for name, other in converses[1:]:
            claim = verdict_on_valid_converse(other).statement
            verdicts.append(Verdict(True, "", f"and by {printable(name)}, {claim}"))
        if met := _where_they_meet(schemes, converse):
            over = converse.holds_for.removeprefix("any ")
            heading = (
                f"a scheme and a converse, which show it optimal over all {over} {met}, "
                f"for {case.system.case(None, case.units_per_worker)}"
            )
    return _all_of([Verdict(True, "", heading), *verdicts])


def _where_they_meet(schemes: Sequence[StorageScheme], converse: CodedConverse) -> str:
    """Say at which sizes a scheme meets the converse, or return an empty text if none does."""
    names = converse.system.parameters
    if len(names) == 1:
        stretches = _stretches(schemes, converse)
        return stretches and f"at {names[0]} = {stretches}"
    met = [x.storage for x in schemes if x.load == converse.at(x.storage)]
    # A convex function that meets the converse at all its corners meets it everywhere.
    if converse.storage is None and {sizes for sizes, _ in converse.corners} <= set(met):
        return f"at all values of {', '.join(names)}"
    if not (met and names):
        return "at its fixed sizes" if met else ""
    points = ", ".join(f"({', '.join(map(str, sizes))})" for sizes in met)
    return f"at ({', '.join(names)}) = {points}"


def _stretches(schemes: Sequence[StorageScheme], converse: CodedConverse) -> str:
    """List single M and stretches. A convex converse that meets a chord's middle is that chord."""
    stretches: list[list[StorageScheme]] = []
    for scheme in sorted(schemes, key=lambda x: x.storage):
        if scheme.load == converse.at(scheme.storage):
            last = stretches[-1][-1] if stretches else scheme
            middle = converse.at((last.storage + scheme.storage) / 2)
            if last.storage < scheme.storage and 2 * middle == last.load + scheme.load:
                stretches[-1].append(scheme)
            else:
                stretches.append([scheme])
    ends = ((stretch[0].storage, stretch[-1].storage) for stretch in stretches)
    return ", ".join(str(low) if low == high else f"{low} to {high}" for low, high in ends)


def _worst_case_files(paths: Sequence[Path]) -> Verdict:
    witnesses = {path.name: load_witness(path) for path in paths}
    for packed_name, witness in witnesses.items():
        name = packed_name.removesuffix(".gz")
        if isinstance(witness, Code) and CODE_FILE.fullmatch(name):
            cycles = permutation_of(witness.instance).shuffle.cycle_type
            if name != code_file(cycles):
                raise InputError(f"{name} holds a code for the cycles {cycle_text(cycles)}.")
        elif not isinstance(witness, Code | Converse):
            raise InputError(f"{name} is a bound for one problem, and no part of a worst case.")
    return _worst_case(witnesses.values())


def _worst_case(verified: Iterable[Witness]) -> Verdict:
    witnesses = list(verified)
    converses = [w for w in witnesses if isinstance(w, Converse)]
    family: CodeFamily | UpperFormula
    if converses == witnesses != [] and (first := converses[0]).workers > MAX_WORKERS_WITH_CODES:
        family = UpperFormula(first.workers, first.storage / first.units_per_worker)
    else:
        family = family_of(w for w in witnesses if isinstance(w, Code))
        _check_update(family)
    for converse in converses:
        check_same_cell(family.placement, converse)
    if not (worst := [c for c in converses if not c.average]):
        raise InputError("There is no converse for the worst case. Add its converse.json.")
    best = max(worst, key=lambda c: c.value / c.units_per_worker)
    upper, lower = family.load * best.units_per_worker, best.value
    lines = [
        f"the worst case for K={best.workers}, q={best.units_per_worker}, M={best.storage}, "
        "under uncoded storage",
        _upper_side(family, upper),
        f"at least {with_decimal(lower, down=True)}, under all uncoded placements",
    ]
    kind = "codes" if isinstance(family, CodeFamily) else "formula"
    figures = {"upper": upper, "lower": lower, "upper_kind": kind}
    if averages := [c.value for c in converses if c.average]:
        figures["average_lower"] = least = max(averages)
        span = f"at least {least}"
        if isinstance(family, CodeFamily):
            figures["average_upper"] = family.average_load
            span = f"from {least} to {family.average_load}"
        lines.append(f"and the average at q=1 is {span}")
    return Verdict(True, "", "\n".join(lines), figures)


def _family(family: CodeFamily) -> Verdict:
    family.check_complete()
    _check_update(family)
    for code in family.codes.values():
        load_witnesses(code)
    statement = f"under uncoded storage, {_upper_side(family, family.load)}"
    if family.centralized:
        statement += ", where a master sends"
    return Verdict(True, "", statement, {"upper": family.load})


def _check_update(family: CodeFamily) -> None:
    for fault in uncoded_update_faults(family.placement, UncodedLayer.of(family).update):
        raise InputError(fault)


def _upper_side(family: CodeFamily | UpperFormula, load: Fraction) -> str:
    if isinstance(family, UpperFormula):
        return f"at most {with_decimal(load, down=False)}, by formula, with no codes: {family}"
    return (
        f"at most {with_decimal(load, down=False)}, by codes for all {len(family.codes)} "
        f"cycle types under the placement {family.placement}, which the update restores"
    )
