"""Verified codes and bounds for index coding and decentralized data shuffling.

The public names are those in ``__all__``. Heavy libraries are imported on first use.
"""

# This must run before anything else is imported.
from indexcoding import _startup  # noqa: F401
from indexcoding.text.notebook import show_in_notebooks

# isort: split
from indexcoding._version import __version__ as __version__
from indexcoding.background import RunningSearch, start
from indexcoding.files.api import (
    load_certificate,
    load_code,
    load_region,
    save,
)
from indexcoding.files.listings import write_listing
from indexcoding.files.patterns import patterns, write_patterns
from indexcoding.files.proofs import format_proof, write_proof
from indexcoding.pictures.api import draw, export
from indexcoding.pictures.region_plot import plot_region
from indexcoding.pictures.report import write_report
from indexcoding.pictures.surface_plot import plot_surface
from indexcoding.pictures.sweep_plot import plot_sweep, sweep
from indexcoding.pictures.tradeoff_plot import plot_curve, plot_tradeoff
from indexcoding.readers.api import load_array, load_instance, load_instances, parse_problem
from indexcoding.readers.matroids import matroid
from indexcoding.readers.placements import load_placement
from indexcoding.readers.schemes.api import load_scheme, parse_scheme
from indexcoding.readers.shuffles.api import load_shuffle, load_shuffles
from indexcoding.readers.systems import load_system
from indexcoding.results.coded import CodedCurve, CodedSurface, CodedWorstCase
from indexcoding.results.region import Region
from indexcoding.results.sweep import Sweep
from indexcoding.results.worst_case import WorstCase
from indexcoding.studies.atlas.curves import coded_atlas
from indexcoding.studies.atlas.table import Atlas, atlas
from indexcoding.studies.caching import caching, deliveries
from indexcoding.studies.census.run import Census, census
from indexcoding.studies.compare import Comparison, compare
from indexcoding.studies.pieces import PiecesCurve, pieces_curve
from indexcoding.studies.region import region
from indexcoding.studies.shuffling import worst_case
from indexcoding.studies.simulation.report import Simulation
from indexcoding.studies.simulation.run import simulate
from indexcoding.studies.storage import storage_scheme
from indexcoding.studies.sweeps.summary import load_sweep
from indexcoding.studies.systems import system
from indexcoding.studies.tradeoff import Tradeoff, tradeoff
from indexcoding.studies.worst_case.api import search_placement
from indexcoding.text.patterns import Patterns
from indexcoding.text.transmissions import format_transmissions
from indexcoding.verification import verify
from shuffle_to_graph.caching import caching_instance, d2d_caching_instance
from shuffle_to_graph.catalogue import catalogue
from shuffle_to_graph.constructors import (
    from_dict,
    from_igraph,
    from_matrix,
    from_networkx,
    shuffle_instance,
    with_senders,
)
from shuffle_to_graph.digraph import to_igraph, to_networkx
from shuffle_to_graph.enumeration import all_problems
from shuffle_to_graph.errors import InputError, LimitError
from shuffle_to_graph.instance import Instance, Message, Receiver, Sender
from shuffle_to_graph.placement import Placement
from shuffle_to_graph.placement_table import PlacementTable
from shuffle_to_graph.shuffle import Shuffle, cycle_types
from solvers.certificates.converses import CodedConverse
from solvers.certificates.objective import Objective
from solvers.certificates.proofs import Certificate, Converse
from solvers.certificates.ranks import RankCertificate
from solvers.codes.code import Block, Code, Transmission
from solvers.codes.linear import LinearCode
from solvers.contract.bound import Bound
from solvers.contract.runner import Result
from solvers.contract.solver import (
    NotApplicableError,
    Options,
    Outcome,
    Solver,
    SolverError,
    Status,
)
from solvers.numerics.field import Field
from solvers.numerics.interrupts import stopped_by
from solvers.paper.formulas import paper_formula
from solvers.problems.linear import LinearProblem, linear_problem
from solvers.problems.system import System
from solvers.registry.entry import bound, complete, solve
from solvers.registry.lookup import available_solvers, register_solver
from solvers.storage.scheme import StorageScheme
from solvers.verdict import Verdict

show_in_notebooks()

__all__ = [
    "Atlas",
    "Block",
    "Bound",
    "Census",
    "Certificate",
    "Code",
    "CodedConverse",
    "CodedCurve",
    "CodedSurface",
    "CodedWorstCase",
    "Comparison",
    "Converse",
    "Field",
    "InputError",
    "Instance",
    "LimitError",
    "LinearCode",
    "LinearProblem",
    "Message",
    "NotApplicableError",
    "Objective",
    "Options",
    "Outcome",
    "Patterns",
    "PiecesCurve",
    "Placement",
    "PlacementTable",
    "RankCertificate",
    "Receiver",
    "Region",
    "Result",
    "RunningSearch",
    "Sender",
    "Shuffle",
    "Simulation",
    "Solver",
    "SolverError",
    "Status",
    "StorageScheme",
    "Sweep",
    "System",
    "Tradeoff",
    "Transmission",
    "Verdict",
    "WorstCase",
    "all_problems",
    "atlas",
    "available_solvers",
    "bound",
    "caching",
    "caching_instance",
    "catalogue",
    "census",
    "coded_atlas",
    "compare",
    "complete",
    "cycle_types",
    "d2d_caching_instance",
    "deliveries",
    "draw",
    "export",
    "format_proof",
    "format_transmissions",
    "from_dict",
    "from_igraph",
    "from_matrix",
    "from_networkx",
    "linear_problem",
    "load_array",
    "load_certificate",
    "load_code",
    "load_instance",
    "load_instances",
    "load_placement",
    "load_region",
    "load_scheme",
    "load_shuffle",
    "load_shuffles",
    "load_sweep",
    "load_system",
    "matroid",
    "paper_formula",
    "parse_problem",
    "parse_scheme",
    "patterns",
    "pieces_curve",
    "plot_curve",
    "plot_region",
    "plot_surface",
    "plot_sweep",
    "plot_tradeoff",
    "region",
    "register_solver",
    "save",
    "search_placement",
    "shuffle_instance",
    "simulate",
    "solve",
    "start",
    "stopped_by",
    "storage_scheme",
    "sweep",
    "system",
    "to_igraph",
    "to_networkx",
    "tradeoff",
    "verify",
    "with_senders",
    "worst_case",
    "write_listing",
    "write_patterns",
    "write_proof",
    "write_report",
]
