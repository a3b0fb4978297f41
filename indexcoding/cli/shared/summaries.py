"""The objects that ``--json`` prints. Their keys are public."""

from indexcoding.files.certificates import objective_figures
from indexcoding.results.coded import CodedRange, CodedResult, CodedWorstCase
from indexcoding.results.region import Region
from indexcoding.results.worst_case import TwoSides, WorstCase
from indexcoding.studies.atlas.cell import Cell
from indexcoding.studies.census.rows import Row as CensusRow
from indexcoding.studies.compare import Comparison, Row
from indexcoding.studies.simulation.report import Simulation
from indexcoding.studies.tradeoff import Tradeoff
from shuffle_to_graph.digraph import CONVENTION, arc_count
from shuffle_to_graph.instance import Instance
from solvers.contract.bound import Bound
from solvers.contract.runner import Result
from solvers.problems.linear import LinearProblem
from solvers.problems.sizes import as_point
from solvers.problems.system import System
from solvers.storage.scheme import StorageScheme

Summary = dict[str, object]


def instance_summary(instance: Instance) -> Summary:
    """The counts of an instance, and the parameters of its shuffle."""
    summary: Summary = {
        "messages": len(instance.messages),
        "receivers": len(instance.receivers),
        "senders": len(instance.senders),
        "arcs": arc_count(instance),
        "convention": CONVENTION,
        "wanted_size": instance.size_of(instance.wanted),
    }
    if origin := instance.setting:
        shuffle = origin.shuffle
        summary |= {
            "K": shuffle.workers,
            "q": shuffle.units_per_worker,
            "M": origin.storage,
            "placement": _placement(instance),
            "cycles": shuffle.cycle_type if shuffle.units_per_worker == 1 else None,
        }
    return summary


def result_summary(result: Result) -> Summary:
    """One verified code."""
    code = result.code
    return {
        "solver": result.solver,
        "load": code.load,
        "status": result.status,
        "note": result.note,
        "placement": _placement(code.instance),
        "sender_loads": code.sender_loads,
        "pieces": code.pieces,
        "fields": [field.order for field in code.fields],
        "seconds": round(result.seconds, 3),
        "seed": result.seed,
        "effort": result.effort,
        "bound": result.bound and result.bound.value,
    } | objective_figures(result.objective, result.value)


def bound_summary(bound: Bound) -> Summary:
    """One checked bound."""
    keys = ("method", "value", "status", "note", "effort")
    objective = objective_figures(bound.certificate.objective, bound.value)
    timing = {"scope": bound.certificate.scope, "seconds": round(bound.seconds, 3)}
    return {key: getattr(bound, key) for key in keys} | timing | objective


def worst_case_summary(found: WorstCase) -> Summary:
    """Both sides of the worst case and of the average, and the load of each cycle type."""
    size, family, mean = found.converse, found.family, found.average_converse
    codes = family.codes if family else {}
    return {
        "K": size.workers,
        "q": size.units_per_worker,
        "M": size.storage,
        **_two_sides(found),
        "upper_kind": found.upper_kind,
        "placement": str(found.placement),
        "ran": found.ran,
        "reused": found.reused,
        "effort": found.effort,
        "note": found.note,
        "average_upper": family and family.average_load,
        "average_lower": mean and mean.value,
        "codes": [{"cycles": cycles, "load": code.load} for cycles, code in codes.items()],
    }


def linear_summary(problem: LinearProblem) -> Summary:
    """The counts of a problem with sums."""
    counts = {"receivers": len(problem.receivers), "senders": len(problem.senders)}
    return {"messages": len(problem.symbols), **counts, "field": problem.field.order, "sums": True}


def scheme_summary(scheme: StorageScheme) -> Summary:
    """Its size and its load, its layers, and the load of each cycle type."""
    return {
        "K": scheme.workers,
        "q": scheme.units_per_worker,
        "M": scheme.storage,
        "upper": scheme.load,
        "upper_kind": scheme.kind,
        "layers": [{"share": layer.share, "storage": str(layer)} for layer in scheme.layers],
        "codes": [{"cycles": cycles, "load": load} for cycles, load in scheme.loads.items()],
    }


def system_summary(system: System) -> Summary:
    """Return a system's description, and the names of its size parameters."""
    return {"system": system.description(), "parameters": system.parameters}


def coded_summary(found: CodedResult) -> Summary:
    """Return both sides at one point, or at each corner of a curve or a surface.

    With several parameters, ``M`` and a line's ``slope`` are lists, in the order of ``parameters``.
    """
    system, converse = found.system, found.converse
    summary: Summary = {
        "K": system.workers,
        "q": found.units_per_worker,
        "centralized": system.centralized,
    }
    summary |= {} if system.needs_an_update else {"N": system.sources}
    summary |= {"scope": found.scope.replace(" ", "-"), "effort": found.effort, "note": found.note}
    summary["lines"] = [x.line._asdict() for x in converse.lines] if converse else []
    if not system.is_plain:
        summary |= system_summary(system.with_units(found.units_per_worker))
    if isinstance(found, CodedRange):
        points = [{"M": point.storage} | _coded_sides(point) for point in found.points()]
        sides = {"upper": found.upper, "lower": found.lower, "gap": _ratio(found.gap)}
        return summary | sides | {"points": points}
    assert isinstance(found, CodedWorstCase)
    scheme = scheme_summary(found.scheme) if found.scheme else {"M": found.storage}
    return scheme | summary | _coded_sides(found)


def _coded_sides(found: CodedWorstCase) -> Summary:
    keys = "upper", "lower", "gap", "paper_upper", "paper_lower"
    sides = {key: getattr(found, key) for key in keys} | {"gap": _ratio(found.gap)}
    if not found.system.is_plain:
        sides["at"] = dict(zip(found.system.parameters, as_point(found.storage), strict=True))
    return sides


def _ratio(gap: object) -> str | None:
    """Return a gap as text, since JSON has no number for an infinite one."""
    return None if gap is None else str(gap)


def comparison_summary(comparison: Comparison) -> Summary:
    """The rows for this problem, its bound, and the paper's worst-case formulas."""
    return {
        "rows": [
            _row_summary(row)
            | {"centralized": row.centralized, "meets_bound": comparison.meets_bound(row)}
            for row in comparison.rows
        ],
        "bound": comparison.bound and bound_summary(comparison.bound),
        "paper_worst_case": comparison.paper,
        "effort": comparison.effort,
    }


def cell_summary(cell: Cell) -> Summary:
    """One record, with the command behind each side."""
    own = {"placement": cell.placement, "commands": cell.commands}
    return {"K": cell.workers, "M": str(cell.storage), **_two_sides(cell), **own}


def census_row_summary(row: CensusRow) -> Summary:
    """One instance's figures."""
    return {
        "lower": row.lower or None,
        "upper": row.upper or None,
        "settled": row.settled,
        "pieces": int(row.pieces) if row.upper else None,
        "solver": row.code if row.upper else None,
        "method": row.bound or None,
        "note": "" if row.upper else row.code,
        "effort": float(row.effort) if row.effort else None,
    }


def region_summary(region: Region) -> Summary:
    """Both sides of the weighted sum, and the region without its witnesses."""
    return {
        "achieved": region.achieved,
        "bound": region.bound,
        "closed": region.closed,
        "effort": region.effort,
        "messages": [message.name for message in region.instance.messages],
        "senders": [sender.name for sender in region.instance.senders],
        "inequalities": [
            {"factors": [a / unit for a in i.factors], "limit": i.limit / unit}
            for i in region.inequalities
            for unit in [max(i.factors) or 1]
        ],
        "corners": [corner.rates for corner in region.corners],
    }


def tradeoff_summary(curves: Tradeoff) -> Summary:
    """A row for each M, with each formula under its name."""
    rows = [
        {"M": storage} | {name: values[i] for name, values in curves.values.items()}
        for i, storage in enumerate(curves.storages)
    ]
    return {"K": curves.workers, "q": curves.units_per_worker, "rows": rows}


def simulation_summary(simulation: Simulation) -> Summary:
    """The totals, and the figures of each epoch."""
    keys = ("load", "uncoded_load", "bytes_sent", "padding", "largest_storage", "fault")
    return {
        "epochs": len(simulation.epochs),
        "intact": simulation.intact,
        "bytes_sent": simulation.bytes_sent,
        "solver": simulation.solver,
        "effort": simulation.effort,
        "placement": str(simulation.placement),
        "data_bytes": simulation.data_bytes,
        "unit_bytes": simulation.unit_bytes,
        "data_padding": simulation.data_padding,
        "storage_limit": simulation.storage_limit,
        "per_epoch": [{key: getattr(epoch, key) for key in keys} for epoch in simulation.epochs],
    }


def _placement(instance: Instance | LinearProblem) -> str | None:
    if isinstance(instance, LinearProblem):
        return None
    return (
        str(instance.origin.placement) if instance.origin else "table" if instance.table else None
    )


def _two_sides(found: TwoSides) -> Summary:
    keys = ("upper", "lower", "gap", "paper_upper", "paper_lower")
    return {key: str(getattr(found, key)) for key in keys}


def _row_summary(row: Row) -> Summary:
    if row.result:
        return result_summary(row.result)
    return {"solver": row.solver, "load": None, "status": row.status, "note": row.note}
