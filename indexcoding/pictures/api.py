"""``draw`` and ``export``: choose the view and the format."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from indexcoding.files.disk import PathLike, check_suffix, write_atomically
from indexcoding.pictures.canvas import IMAGE_SUFFIXES
from indexcoding.pictures.delivery import delivery_scene
from indexcoding.pictures.graph_files import dot_text, graphml_text
from indexcoding.pictures.page import page_text
from indexcoding.pictures.scene import Scene
from indexcoding.pictures.subject import Subject
from indexcoding.pictures.sums import scheme_scene, sums_scene
from indexcoding.pictures.system import system_scene
from indexcoding.pictures.to_matplotlib import render
from indexcoding.pictures.to_tikz import tikz_document, tikz_picture
from indexcoding.pictures.views import build_scene
from indexcoding.studies.compare import Comparison, Row
from indexcoding.text.table import Table, latex_document
from indexcoding.text.transmissions import transmission_table
from shuffle_to_graph.constructors import shuffle_instance
from shuffle_to_graph.errors import InputError
from shuffle_to_graph.instance import Instance
from shuffle_to_graph.shuffle import Shuffle
from solvers.codes.code import Code
from solvers.codes.linear import LinearCode, verify_linear_code
from solvers.contract.runner import Result, result_of
from solvers.problems.demands import letters_of
from solvers.problems.linear import LinearProblem
from solvers.problems.system import System
from solvers.storage.scheme import StorageScheme
from solvers.storage.verifier import verify_scheme

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Drawable = Instance | Result | Code | Shuffle | LinearProblem | LinearCode | StorageScheme | System
Wanted = str | Sequence[str | int] | None

SCENE_SUFFIXES = (*IMAGE_SUFFIXES, ".tex", ".tikz")
TABLE_SUFFIXES = (".tex", ".csv", ".html")
SUFFIXES = (*IMAGE_SUFFIXES, ".tikz", ".dot", ".gv", ".graphml", *TABLE_SUFFIXES)


def draw(
    item: Drawable,
    out: PathLike | None = None,
    *,
    view: str = "auto",
    worker: int | None = None,
    block: int | None = None,
    reverse: bool = False,
    ax: Axes | None = None,
    shuffle: Shuffle | None = None,
    demand: Wanted = None,
) -> Axes:
    """Draw an instance, a shuffle, or a result or code on its instance, with matplotlib.

    ``view`` is auto, graph, mutual, worker, block, shuffle, storage, matrix or summary.
    ``worker`` counts from 1 and ``block`` from 0, as they are printed. ``reverse`` turns the arcs
    round. ``out`` is a PNG, SVG or PDF file to write. A problem with sums, its code, and one
    ``shuffle`` of a storage scheme have a single view. So has a ``System``, whose picture shows who
    reads what. With a ``demand`` such as ``"A,B"``, a storage scheme's delivery for it is drawn.

    >>> import indexcoding as ic
    >>> five = ic.shuffle_instance(ic.Shuffle.from_cycles([5]), storage=2)
    >>> axes = ic.draw(ic.solve(five, "scheme-c"), "scheme-c.svg")
    """
    if scene := _own_scene(item, view, shuffle, demand):
        return render(scene, ax, out)
    subject = replace(_subject(item), worker=worker, block=block, reverse=reverse)
    return render(build_scene(subject, _view_for(item, view)), ax, out)


def export(
    item: Drawable | Comparison,
    path: PathLike,
    *,
    view: str = "auto",
    worker: int | None = None,
    block: int | None = None,
    reverse: bool = False,
    fragment: bool = False,
    shuffle: Shuffle | None = None,
    demand: Wanted = None,
) -> list[str]:
    """Write a picture, a table or the interactive page, in the format that ``path`` ends in.

    Takes the views of ``draw``, and ``transmissions`` for a code as a table. A ``.tex`` file
    compiles by itself unless ``fragment`` is set. Returns notes on anything that was left out.

    >>> import indexcoding as ic
    >>> ic.export(ic.catalogue("petersen"), "petersen.tex")
    []
    """
    suffix = check_suffix(path, TABLE_SUFFIXES if isinstance(item, Comparison) else SUFFIXES)
    notes: list[str] = []
    if scene := _own_scene(item, view, shuffle, demand):
        check_suffix(path, SCENE_SUFFIXES)
        return _write_scene(scene, path, suffix, fragment)
    if suffix == ".html":
        text, notes = page_text(_as_comparison(item), reverse=reverse)
    elif isinstance(item, Comparison):
        text = item.flat_table().to_csv() if suffix == ".csv" else _latex(item.tables(), fragment)
    else:
        subject = replace(_subject(item), worker=worker, block=block, reverse=reverse)
        if view == "transmissions" or suffix == ".csv":
            check_suffix(path, (".tex", ".csv"))
            table = transmission_table(subject.need_code(), "; ".join(subject.titles()))
            text = table.to_csv() if suffix == ".csv" else _latex([table], fragment)
        elif suffix in (".dot", ".gv", ".graphml"):
            if view not in ("auto", "graph", "mutual"):
                raise InputError(f"A {suffix} file holds a graph. Use the view graph or mutual.")
            write = graphml_text if suffix == ".graphml" else dot_text
            text = write(subject, one_way=view != "mutual")
        else:
            return _write_scene(build_scene(subject, _view_for(item, view)), path, suffix, fragment)
    write_atomically(path, text)
    return notes


def _write_scene(scene: Scene, path: PathLike, suffix: str, fragment: bool) -> list[str]:
    if suffix in IMAGE_SUFFIXES:
        render(scene, None, path)
    else:
        bare = fragment or suffix == ".tikz"
        write_atomically(path, (tikz_picture if bare else tikz_document)(scene))
    return scene.notes


def _own_scene(item: object, view: str, shuffle: Shuffle | None, demand: Wanted) -> Scene | None:
    """Return the picture of anything but an instance or a code on one; for those, None."""
    if demand is not None:
        if not isinstance(item, StorageScheme) or shuffle is not None:
            raise InputError("A demand goes with a storage scheme, and no shuffle. Leave one out.")
        if not (verdict := verify_scheme(item)):
            raise InputError(f"It is not valid. {verdict.reason}")
        return delivery_scene(item, demand, view)
    if isinstance(item, System):
        if view != "auto":
            raise InputError("A system has one view. Leave the view out.")
        return system_scene(item)
    return _scene_of_sums(item, view, shuffle)


def _scene_of_sums(item: object, view: str, shuffle: Shuffle | None) -> Scene | None:
    solver, item = (item.solver, item.code) if isinstance(item, Result) else ("Code", item)
    if isinstance(item, StorageScheme) and not item.system.needs_an_update:
        example = letters_of(item.system.demands.examples()[0])
        raise InputError(f"A caching scheme is drawn for one demand. Add --demand {example}.")
    if not isinstance(item, LinearProblem | LinearCode | StorageScheme):
        return None
    if view != "auto":
        raise InputError("Where there are sums, there is one view. Leave the view out.")
    if isinstance(item, LinearProblem):
        return sums_scene(item, None, [str(item)])
    if not (
        verdict := verify_scheme(item)
        if isinstance(item, StorageScheme)
        else verify_linear_code(item)
    ):
        raise InputError(f"It is not valid. {verdict.reason}")
    if isinstance(item, StorageScheme):
        return scheme_scene(item, shuffle)
    return sums_scene(item.instance, item, [str(item.instance), f"{solver}: load {item.load}"])


def _view_for(item: Drawable, view: str) -> str:
    return "shuffle" if isinstance(item, Shuffle) and view == "auto" else view


def _subject(item: Drawable) -> Subject:
    match item:
        case Result():
            return Subject(item.code.instance, item.code, item.solver)
        case Code():
            return _subject(result_of(item))
        case Shuffle():
            return Subject(shuffle_instance(item, item.units_per_worker))
        case Instance():
            return Subject(item)
    raise InputError(f"Cannot draw a {type(item).__name__}. Pass an instance, a result or a code.")


def _as_comparison(item: Drawable | Comparison) -> Comparison:
    if isinstance(item, Comparison):
        return item
    if isinstance(item, Code | Result):
        result = result_of(item) if isinstance(item, Code) else item
        return Comparison(result.code.instance, (Row.of(result),))
    return Comparison(_subject(item).instance, ())


def _latex(tables: list[Table], fragment: bool) -> str:
    body = "\n".join(table.to_latex() for table in tables)
    return body if fragment else latex_document(body)
