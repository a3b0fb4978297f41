"""Each view turns a ``Subject`` into a ``Scene``. ``build_scene`` picks one that can be read."""

from collections.abc import Sequence
from pkgutil import resolve_name

from indexcoding.pictures.scene import Scene
from indexcoding.pictures.subject import Subject
from shuffle_to_graph.digraph import arc_count
from shuffle_to_graph.errors import InputError, quoted

# Past these, labels collide, and the arcs merge into a grey disc.
AUTO_MAX_MESSAGES = 100
AUTO_MAX_ARCS = 300
AUTO_MAX_ARCS_FOR_MUTUAL = 4_000

VIEWS = {
    "graph": "graph:full_view",
    "mutual": "graph:mutual_view",
    "worker": "lists:worker_view",
    "block": "lists:block_view",
    "shuffle": "moves:shuffle_view",
    "storage": "grids:storage_view",
    "matrix": "grids:matrix_view",
    "summary": "grids:summary_view",
}
"""By name, the module here and its function of ``(subject, scene)``."""


def build_scene(subject: Subject, view: str, notes: Sequence[str] = ()) -> Scene:
    """Draw one view. ``auto`` is the fullest that stays readable, and its note says which."""
    scene = _automatic(subject) if view == "auto" else Scene(view)
    scene.notes += notes
    if scene.view not in VIEWS:
        raise InputError(f"No picture view is named {quoted(view)}. Use auto, {', '.join(VIEWS)}.")
    resolve_name(f"{__name__}.{VIEWS[scene.view]}")(subject, scene)
    return scene


def _automatic(subject: Subject) -> Scene:
    if subject.worker is not None or subject.block is not None:
        return Scene("block" if subject.worker is None else "worker")
    messages, arcs = len(subject.instance.messages), arc_count(subject.instance)
    if messages > AUTO_MAX_MESSAGES or arcs > AUTO_MAX_ARCS_FOR_MUTUAL:
        note = (
            f"A summary: {messages:,} messages and {arcs:,} arcs are too dense to read (past "
            f"{AUTO_MAX_MESSAGES} or {AUTO_MAX_ARCS_FOR_MUTUAL:,})."
        )
        return Scene("summary", notes=[note])
    if arcs > AUTO_MAX_ARCS:
        note = f"Only mutual arcs are drawn: all {arcs:,} are too dense (past {AUTO_MAX_ARCS})."
        return Scene("mutual", notes=[note])
    return Scene("graph")
