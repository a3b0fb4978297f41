"""The layers whose loads are proved formulas."""

from fractions import Fraction

from solvers.constructions.formulas import Construction, our_corners
from solvers.problems.system import System
from solvers.storage.scheme import FormulaLayer, Layer


def formula_layers(system: System) -> list[Layer]:
    """Their mixtures cover every M, for any K and q."""
    count, one = system.workers, Fraction(1)
    if system.centralized:
        return [FormulaLayer(one, "centralized-optimal", m) for m in range(1, count + 1)]
    layers: list[Layer] = [FormulaLayer(one, "scheme-b", 1)]
    layers += [FormulaLayer(one, "parity")] * (count > 2)
    for corner in our_corners(count):
        if isinstance(corner, Construction):
            layers.append(FormulaLayer(one, corner.name))
        else:
            parameter = corner.parameter * (corner.scheme != "C")
            layers.append(FormulaLayer(one, f"scheme-{corner.scheme.lower()}", parameter))
    return layers
