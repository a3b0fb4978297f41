"""The objects that ``--json`` prints. Their keys are public."""

from __future__ import annotations

from indexcoding.comparison import Comparison, Row
from shuffle_to_graph.digraph import CONVENTION, arc_count
from shuffle_to_graph.instance import Instance
from solvers.framework.runner import Result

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
    if origin := instance.origin:
        shuffle = origin.shuffle
        summary |= {
            "K": shuffle.workers,
            "q": shuffle.units_per_worker,
            "M": origin.storage,
            "placement": str(origin.placement),
            "cycles": shuffle.cycle_type if shuffle.units_per_worker == 1 else None,
        }
    return summary


def result_summary(result: Result) -> Summary:
    """One verified code."""
    code, origin = result.code, result.code.instance.origin
    return {
        "solver": result.solver,
        "load": code.load,
        "status": result.status,
        "note": result.note,
        "placement": str(origin.placement) if origin else None,
        "pieces": code.pieces,
        "fields": [field.order for field in code.fields],
        "seconds": round(result.seconds, 3),
        "seed": result.seed,
    }


def comparison_summary(comparison: Comparison) -> Summary:
    """The rows for this problem, and the paper's worst-case formulas."""
    return {
        "rows": [_row_summary(row) for row in comparison.rows],
        "paper_worst_case": comparison.paper,
    }


def _row_summary(row: Row) -> Summary:
    if row.result:
        return result_summary(row.result)
    return {"solver": row.solver, "load": None, "status": row.status, "note": row.note}
