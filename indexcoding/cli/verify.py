"""The ``verify`` command."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from indexcoding.cli.shared.coded import (
    array_in,
    storage_of,
    sums_of,
    typed_storage_of,
    whole_scheme,
)
from indexcoding.cli.shared.options import (
    Average,
    DemandTypes,
    FieldOrder,
    Fragment,
    Json,
    PatternsFile,
    ProofFile,
    ShowPatterns,
    ShowProof,
    demand_types,
)
from indexcoding.cli.shared.output import INVALID, closing, emit, page, showing_progress
from indexcoding.cli.shared.problem import Problem
from indexcoding.files.api import load_coded, load_proof, load_witnesses, save
from indexcoding.files.disk import naming
from indexcoding.files.patterns import write_patterns, write_storage_patterns
from indexcoding.files.proofs import format_proof, write_proof
from indexcoding.files.unpacking import read_text
from indexcoding.readers.opening import require_json, text_or_sheet
from indexcoding.readers.schemes.api import scheme_in
from indexcoding.studies.storage import Variant
from indexcoding.text.escaping import printable
from indexcoding.text.patterns import Patterns
from indexcoding.text.storage_patterns import schemes_text
from indexcoding.verification import array_verdict, scheme_verdict, verify
from shuffle_to_graph.errors import InputError
from solvers.codes.code import Code
from solvers.codes.linear import LinearCode
from solvers.storage.scheme import StorageScheme
from solvers.verdict import Verdict


def verify_command(
    problem: Problem,
    cycles: Annotated[
        list[str] | None,
        Option(
            metavar="LIST",
            help="Cycle type, as 2,3; a 1 rests. A typed placement is checked for this type only; "
            "repeat it for more.",
        ),
    ] = None,
    types: DemandTypes = None,
    average: Average = False,
    proof: ShowProof = False,
    proof_out: ProofFile = None,
    show_patterns: ShowPatterns = False,
    patterns_out: PatternsFile = None,
    out: Annotated[Path | None, Option(metavar="FILE", help="Save a scheme as a code.")] = None,
    fragment: Fragment = False,
    field: FieldOrder = None,
    as_json: Json = False,
) -> None:
    """Check a saved file or folder, or a typed scheme.

    Exits with 1 and the reason if it is wrong.
    """
    if (file := problem.file) is None:
        raise InputError("Name a saved code or certificate, a command's folder, or a typed scheme.")
    # A storage scheme may have several cycle types, and any other problem has one shuffle.
    problem = replace(problem, cycles=cycles[-1] if cycles else None)
    variant = Variant(
        types=demand_types(types, "--types", None),
        cycles=demand_types(cycles, "--cycles", None),
        average=average,
    )
    codes, preface = [], ""
    typed: StorageScheme | LinearCode | None = None
    if storage := typed_storage_of(problem, field, every_cache=True, variant=variant):
        typed = storage.scheme
        verdict = Verdict(False, fault) if (fault := storage.fault) else verify(typed)
    elif types or average:
        raise InputError(
            f"--types and --average are for typed caches or a typed placement, and {file} is "
            "neither. A saved file states its own demands and load. Leave these options out."
        )
    elif array := array_in(problem):
        verdict, preface = array_verdict(array), problem.preface()
        codes = [array.code()] if verdict else []
    elif (
        not file.is_dir() and problem.scheme_text is not None and (sums := sums_of(problem, field))
    ):
        typed, preface = sums.code, problem.preface()
        verdict = Verdict(False, sums.fault) if sums.fault or not typed else verify(typed)
    elif not file.is_dir() and problem.scheme_text is not None:
        scheme = problem.scheme(problem.instance())
        verdict, codes = scheme_verdict(scheme), [scheme.code]
        preface = problem.preface() + "".join(f"Note: {printable(n)}\n" for n in scheme.notes)
        if proof or proof_out:
            raise InputError("A scheme has no proof. Use: indexcoding bound with the same FILE.")
    elif replace(problem, file=None) != Problem():
        with naming(file):
            read_text(file)  # An empty or binary file has an error of its own.
        raise InputError(f"{file} is no typed scheme, and states its own problem. Give it alone.")
    elif file.suffix.lower() in (".txt", ".tex", ".md") and file.is_file() and scheme_in(file):
        raise InputError(
            f"{file} looks like a typed scheme. Give its problem too, as in -K 5 -M 2, with "
            "its --placement if that is a table or random."
        )
    else:
        if file.is_file() and ".json" not in file.suffixes:
            with naming(file):
                require_json(text_or_sheet(file))
        with showing_progress() as progress:
            verdict = verify(file, progress=progress)
    if typed and (proof or proof_out):
        raise InputError("A scheme with sums has no proof. Leave the option out.")
    summary = {"valid": verdict.valid, "reason": verdict.reason, **verdict.figures}
    if not verdict:
        emit(as_json, summary, f"NOT VALID. {printable(verdict.reason)}")
        raise Exit(INVALID)
    if file.is_dir():
        summary["unchecked"] = list(verdict.unchecked)
    if out:
        if not (typed or codes):
            raise InputError(
                "--out saves a typed scheme as a code, and this is none. Leave it out."
            )
        save(typed or codes[0], out)
    lines = []
    if proof or proof_out:
        certificate = load_proof(file / "converse.json" if file.is_dir() else file)
        if proof_out:
            write_proof(certificate, proof_out, fragment=fragment)
        lines = [format_proof(certificate)] if proof else []
    if (show_patterns or patterns_out) and (schemes := _schemes_in(problem, field, typed)):
        lines += [schemes_text(schemes)] * show_patterns
        if patterns_out:
            write_storage_patterns(schemes, patterns_out, fragment=fragment)
    elif show_patterns or patterns_out:
        if typed:
            raise InputError("A code for sums has no patterns. Leave the option out.")
        codes = codes or _codes_in(file)
        if patterns_out and len(codes) > 1:
            raise InputError("--patterns-out writes one code. Name its file, not the folder.")
        if patterns_out:
            write_patterns(codes[0], patterns_out, fragment=fragment)
        found = list(map(Patterns, codes))
        summary |= {"patterns": max(map(len, found)), "pieces": max(p.pieces for p in found)}
        lines += [f"{p.code.instance}\n\n{p}" for p in found if show_patterns and not as_json]
    end = closing(0, out, proof_out, patterns_out)
    emit(as_json, summary, page(f"Valid: {verdict.statement}", preface, *lines, end))


def _codes_in(path: Path) -> list[Code]:
    if not (codes := [witness for witness in load_witnesses(path) if isinstance(witness, Code)]):
        raise InputError(f"{path} holds no code, so it has no patterns. Leave the option out.")
    return codes


def _schemes_in(problem: Problem, field: int | None, typed: object) -> list[StorageScheme]:
    if isinstance(typed, StorageScheme):
        return [typed]
    if problem.file and problem.file.is_dir():
        return load_coded(problem.file)[0]
    return list(map(whole_scheme, filter(None, [storage_of(problem, field)])))
