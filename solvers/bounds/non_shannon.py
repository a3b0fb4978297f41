"""``non-shannon`` and ``linear``: the entropy bound, with inequalities beyond Shannon's.

Once a part's LP has every closed set, its prices are a polymatroid, and ``beyond`` finds what that
violates. There all signals count as one. With several senders, the LP on unions then gets the same.

References: for ``non-shannon``, Zhang and Yeung, "On Characterization of Entropy Function via
Information Inequalities", doi:10.1109/18.681320; for Ingleton's inequality and ``linear``,
Dougherty, Freiling and Zeger, "Linear Rank Inequalities on Five or More Variables",
arXiv:0910.0284.

>>> import indexcoding as ic
>>> instance = ic.catalogue("vamos")
>>> print(ic.bound(instance, "linear", effort=0.05, known=ic.solve(instance, "uncoded")).value)
13/3
"""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from shuffle_to_graph.errors import InputError, LimitError
from shuffle_to_graph.instance import Instance
from solvers.bounds.beyond.lattices import violated_rows
from solvers.bounds.beyond.lemmas import recipe_of
from solvers.bounds.beyond.quadruples import MAX_CLOSED_SETS, Family
from solvers.bounds.beyond.separation import Separation
from solvers.bounds.closed.growth import Growth
from solvers.bounds.closed.program import ClosedStep
from solvers.bounds.closed.search import PartsSearch
from solvers.bounds.entropy import refinement
from solvers.bounds.entropy.program import Program, inequalities_of
from solvers.bounds.entropy.search import QUICK_SHANNON_VARIABLES, UnionSearch
from solvers.certificates.checker import proved_value
from solvers.certificates.lemmas import Lemma
from solvers.certificates.proofs import EntropyProof, Proof
from solvers.certificates.rules import INGLETON, ZHANG_YEUNG
from solvers.contract.bound import Found, Goal
from solvers.contract.broadcast import master_of
from solvers.numerics.clock import Clock

# Within a solver, a larger family would take all the work that the bound gets.
_MOST_SETS_IN_PASSING = 700
_NAMES = {ZHANG_YEUNG: "Zhang and Yeung's", INGLETON: "Ingleton's"}


def non_shannon(instance: Instance, goal: Goal) -> Found:
    """With Zhang and Yeung's inequality and copy steps, which hold for all codes."""
    return _search(instance, goal, ZHANG_YEUNG)


def linear(instance: Instance, goal: Goal) -> Found:
    """With Ingleton's inequality and common informations, which hold for linear codes."""
    return _search(instance, goal, INGLETON)


def _search(instance: Instance, goal: Goal, rule: str) -> Found:
    recipes: list[Lemma] | None = list(map(recipe_of, goal.auxiliaries))
    if rule != INGLETON and any(recipe.is_linear_only for recipe in recipes or ()):
        raise InputError("A common information holds for linear codes only. Use the method linear.")
    recipes = recipes or (None if goal.thorough else [])
    if master_of(instance) is not None:
        return _as_one_signal(instance, goal, rule, recipes)
    found = [_as_one_signal(instance, goal, rule, []).proof]
    note = "with several senders, the families of sets are drawn at random"
    with suppress(LimitError):
        found.append(_by_unions(instance, goal, Separation(rule, recipes), found[0]).proof)
    if not found[1:]:
        note = "the demands are past the limit for an LP with each signal, so all count as one"
    return Found(max(found, key=lambda proof: proved_value(instance, proof)), note=note)


def _as_one_signal(instance: Instance, goal: Goal, rule: str, recipes: list[Lemma] | None) -> Found:
    search, clock = PartsSearch(instance, goal), goal.clock
    most = MAX_CLOSED_SETS if goal.thorough else _MOST_SETS_IN_PASSING
    separations, too_large = list[Separation](), list[int]()

    def rounds(growth: Growth, clock: Clock) -> Iterator[float]:
        program = growth.program
        sets = [program.closure(0), *program.row_of]
        if not growth.complete or len(sets) > most:
            too_large.extend([len(sets)] * (not clock.is_over))
            return
        separations.append(separation := Separation(rule, recipes))
        family = Family(sets, program.closure, list(map(sets.index, program.sets)), clock)
        singles = (program.closure(1 << i) for i in range(len(program.problem)))
        fifths, rows = tuple(map(sets.index, singles)), list(program.row_of.values())
        while not clock.is_over:
            if not (
                steps := separation.steps(
                    family, np.append(0, np.array(program.prices)[rows]), fifths, clock
                )
            ):
                return
            for by, places in steps:
                program.add(ClosedStep(by, sets[0], tuple(sets[place] for place in places)))
            yield from growth.settle(clock, listed=True)

    search.improve(rounds)
    if search.value >= goal.ceiling():
        return Found(search.proof(), note="it meets a code")
    if too_large:
        note = f"a part has {too_large[0]:,} closed sets or more, past the limit of {most:,}"
        return Found(search.proof(), note=f"{note}, or of 1,100 orbits, for steps beyond Shannon's")
    is_whole = search.open_parts == sum(x.has_met_the_rule for x in separations)
    kind = "common informations" if rule == INGLETON else "copy steps"
    ending = (
        f"the limit ended the search for {kind}"
        if clock.is_over
        else f"no further {kind} that were tried gain"
    )
    family = f"Shannon's inequalities with {_NAMES[rule]} on all quadruples of sets"
    note = (
        ending * (recipes != []) if is_whole else "the limit came before all quadruples were tried"
    )
    return Found(search.proof(), is_whole, family, note)


def _by_unions(instance: Instance, goal: Goal, separation: Separation, start: Proof) -> UnionSearch:
    search, clock = UnionSearch(instance, goal), goal.clock
    refinement.check_lattice_size(search.space)
    is_small = search.space.width <= QUICK_SHANNON_VARIABLES
    lattice = (refinement.shannon_lattice if is_small else refinement.basic_lattice)(
        search.space, clock
    )
    rows = inequalities_of(search.space, start) if isinstance(start, EntropyProof) else []
    random = np.random.default_rng(goal.seed)
    while lattice and not clock.checkpoint().is_over:
        search.improve(lattice, rows)
        point = (
            None
            if search.value >= goal.ceiling()
            else search.centre(program := Program(lattice, rows, clock))
        )
        if point is None or not (more := violated_rows(program, point, separation, random, clock)):
            break
        rows += more
    return search
