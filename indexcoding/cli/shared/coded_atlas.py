"""``atlas --coded``."""

from pathlib import Path

from indexcoding.cli.shared.coded_answers import coded_answer
from indexcoding.cli.shared.output import closing, emit, page, to_keep
from indexcoding.cli.shared.summaries import coded_summary
from indexcoding.files.api import save
from indexcoding.pictures.report import write_report
from indexcoding.results.coded import CodedResult
from indexcoding.studies.atlas.curves import record_for, recorded_sizes
from shuffle_to_graph.errors import InputError


def show_curves(
    workers: int | None,
    storage: str | None,
    folder: Path | None,
    export: Path | None,
    report: Path | None,
    as_json: bool,
) -> None:
    """One K's curve, or its figures at one M, or all curves. Reading them checks every witness."""
    if workers is None and (storage or export or report):
        raise InputError("With --coded, -M, --export and --report are for one curve. Add -K.")
    if not (sizes := recorded_sizes(folder) if workers is None else [workers]):
        raise InputError(f"{folder} holds no curves of an atlas. Check the path.")
    records = [record_for(size, folder) for size in sizes]
    shown: list[CodedResult] = [x.curve.at(storage) if storage else x.curve for x in records]
    lines = [f"from: {command}" for command in records[0].commands if workers]
    if export:
        save(shown[0], export)
    if report:
        write_report(shown[0], report)
    summaries = [
        coded_summary(result) | {"commands": record.commands}
        for result, record in zip(shown, records, strict=True)
    ]
    lines.append("Valid: every witness was checked.")
    each = [f"K={x.system.workers}: {coded_answer(x)[0]}" for x in shown]
    text = page(
        coded_answer(shown[0]) if workers else each,
        *shown,
        lines + closing(0, export, report, step=to_keep(export) if workers else "-K chooses one."),
    )
    summary = {"curves": summaries} if workers is None else summaries[0]
    emit(as_json, summary | {"valid": True, "reason": ""}, text)
