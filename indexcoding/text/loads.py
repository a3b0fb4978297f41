"""A storage scheme's load on each class of demands, as a short table."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from indexcoding.text.systems import typed_demand
from indexcoding.text.table import Table, short
from shuffle_to_graph.rationals import decimal
from shuffle_to_graph.shuffle import cycle_text
from solvers.problems.demand_orbits import DemandClass
from solvers.problems.system import System
from solvers.storage.scheme import StorageScheme, load_on

# With the figures above it, the table then fits a screen.
_MOST_ROWS = 12
_MOST_LAYERS = 6


def loads_table(scheme: StorageScheme) -> Table:
    """Return each layer's load and the mixture's, for each class of demands.

    A plain system has a row for each demand type. In any other, too many classes are gathered by
    their load, and then no layer has a column.
    """
    system, loads, layers = scheme.system, scheme.loads_by_class, scheme.layers
    noun, is_by_type = system.words.demand, all(x.example is None for x in loads)
    is_gathered = len(loads) > _MOST_ROWS and not system.is_plain
    groups = list(_gathered(loads)) if is_gathered else [[demands] for demands in loads]
    has_columns = not is_gathered and (system.is_plain or len(layers) <= _MOST_LAYERS)
    shown = layers if has_columns and len(layers) > 1 else ()
    is_counted = is_gathered or not is_by_type
    rows = []
    for group in groups:
        load, chance = loads[group[0]], sum(demands.chance for demands in group)
        row = [_name(system, group[0])]
        row += [f"{int(chance * system.demands.count):,}"] if is_counted else []
        row += [short(chance)] if system.is_average else []
        row += [str(load_on(layer, group[0])) for layer in shown]
        exact = str(load) if load == loads[group[-1]] else f"at most {load}"
        rows.append([*row, exact, decimal(load, down=False)])
    header = [("cycles" if system.shuffle else "users by file") if is_by_type else noun]
    header += [f"{noun}s"] if is_counted else []
    header += ["chance"] if system.is_average else []
    header += [*(f"layer {n}" for n, _ in enumerate(shown, 1)), "load", "decimal"]
    source = system.words.source
    notes = [f"Layer {n}: {x.share} of each {source}, in {x}." for n, x in enumerate(layers, 1)]
    if is_counted:
        notes.insert(0, f"A row stands for so many {noun}s, and its first column is an example.")
    if system.shuffle and not is_by_type:
        notes.insert(0, "A shuffle lists whose unit each worker wants.")
    title = "Loads by kind of demand" if is_by_type else "Loads by demand"
    return Table("Loads for one permutation" if system.shuffle else title, header, rows, notes)


def _name(system: System, demands: DemandClass) -> str:
    if demands.example is None:
        return cycle_text(demands.kind)
    return typed_demand(system, demands.example)


def _gathered(loads: dict[DemandClass, Fraction]) -> Iterator[Sequence[DemandClass]]:
    """Yield the classes with one load, the highest first. The last group has all that are left."""
    by_load = dict[Fraction, list[DemandClass]]()
    for demands in sorted(loads, key=lambda demands: -loads[demands]):
        by_load.setdefault(loads[demands], []).append(demands)
    groups = list(by_load.values())
    yield from groups[: _MOST_ROWS - 1]
    if rest := [demands for group in groups[_MOST_ROWS - 1 :] for demands in group]:
        yield rest
