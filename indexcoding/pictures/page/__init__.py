"""One self-contained HTML page on which to explore the graph and each solver's code."""

import json
import re
from importlib.resources import files

from indexcoding.studies.compare import Comparison
from indexcoding.text.escaping import html_text


def page_text(comparison: Comparison, *, reverse: bool) -> tuple[str, list[str]]:
    """The page, and notes on the codes that were too large for it."""
    from indexcoding.pictures.page.content import page_content

    content, notes = page_content(comparison, reverse=reverse)
    assets = files(__name__)
    parts = {
        "title": html_text(str(comparison.instance).splitlines()[0]),
        "style": (assets / "page.css").read_text("utf-8"),
        "library": (assets / "vendor" / "cytoscape.min.js").read_text("utf-8"),
        # No name can close the script element once every "<" is a JSON escape.
        "content": json.dumps(content, separators=(",", ":")).replace("<", "\\u003c"),
        "script": (assets / "page.js").read_text("utf-8"),
    }
    template = (assets / "page.html").read_text("utf-8")
    return re.sub(r"\{\{(\w+)\}\}", lambda slot: parts[slot[1]], template), notes
