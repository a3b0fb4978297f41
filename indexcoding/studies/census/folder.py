"""A census on disk: a table, and the two witnesses behind each row."""

from pathlib import Path

from indexcoding.files.api import load_certificate, load_code, save
from indexcoding.files.disk import PathLike, make_folder, write_atomically
from indexcoding.files.folders import add_checker, read_csv
from indexcoding.studies.census.run import Census
from shuffle_to_graph.errors import InputError, quoted
from solvers.certificates.proofs import Certificate
from solvers.numerics.clock import Clock, Progress
from solvers.verdict import Verdict

CENSUS_TABLE = "census.csv"


def save_census(found: Census, folder: PathLike, progress: Progress) -> None:
    """Write each entry's two witnesses, and then the table that they support."""
    target = make_folder(folder)
    for number, entry in enumerate(found.entries, 1):
        progress(f"saving the witnesses of instance {number:,}")
        if entry.result and entry.bound:
            code_name, bound_name = _file_names(number, len(found.entries))
            save(entry.result, target / code_name)
            save(entry.bound, target / bound_name)
    write_atomically(target / CENSUS_TABLE, found.table().to_csv())
    add_checker(target)


def check_census_folder(folder: Path, clock: Clock) -> Verdict:
    """Raise unless each row's figures are those of a code and a certificate for one instance."""
    rows = read_csv(folder / CENSUS_TABLE, ["instance", "lower", "upper", "pieces"])
    unused = {
        path.name for kind in ("code", "bound") for path in folder.glob(f"[0-9]*-{kind}.json")
    }
    solved = settled = 0
    for number, row in enumerate(rows, 1):
        clock.report(f"verifying instance {number:,} of {len(rows):,}")
        where, listed = (
            f"Row {number} of {CENSUS_TABLE}",
            [row["lower"], row["upper"], row["pieces"]],
        )
        if row["instance"] != str(number):
            raise InputError(f"{where} is for instance {quoted(row['instance'])}. One is missing.")
        if any(listed):
            names = _file_names(number, len(rows))
            code, floor = load_code(folder / names[0]), load_certificate(folder / names[1])
            if not isinstance(floor, Certificate) or floor.instance != code.instance:
                raise InputError(f"{names[0]} and {names[1]} are for different problems.")
            if listed != [str(floor.value), str(code.load), str(code.pieces)]:
                raise InputError(
                    f"{where} differs from its witnesses, which give {floor.value} to {code.load}, "
                    f"with {code.pieces} piece(s)."
                )
            unused -= set(names)
            solved, settled = solved + 1, settled + (floor.value == code.load)
    if unused:
        raise InputError(f"{min(unused)} belongs to no row of {CENSUS_TABLE}.")
    statement = (
        f"a census of {len(rows):,} instance(s): {solved:,} with a code and a bound, "
        f"{settled:,} settled"
    )
    return Verdict(True, "", statement, {"instances": len(rows), "settled": settled})


def _file_names(number: int, count: int) -> tuple[str, str]:
    stem = str(number).zfill(len(str(count)))
    return f"{stem}-code.json", f"{stem}-bound.json"
