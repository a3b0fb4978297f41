"""The site: the README and docs/, as they read in the repository, with search and formulas."""

import re
import shutil
from pathlib import Path

from docutils.nodes import SkipNode
from latex2mathml.converter import convert
from sphinx.errors import ExtensionError

project = html_title = "indexcoding"
root_doc = "README"
include_patterns = ["README.md", "docs/*.md"]
extensions = ["myst_parser"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
smartquotes = False
html_theme = "furo"
html_math_renderer = "mathml"
html_show_copyright = False

# A page that is missing here fails the build.
CONTENTS = {
    "Start": "tutorial",
    "Guides": "instances reading pictures schemes sums caching systems senders explaining "
    "checking effort sweeps simulation paper",
    "Reference": "concepts glossary command-line api file-formats solvers atlas limits benchmarks "
    "development",
    "Mathematics": "results coded-storage any-storage better-codes bounds references",
}


def adapt(app, page, source):
    """The README gets the menu, and a file that an example uses gets its name as a caption."""
    captioned = r"```{code-block} \1\n:caption: \2\n"
    source[0] = re.sub(r"^```(\w+) file=(\S+)$", captioned, source[0], flags=re.MULTILINE)
    for title, names in CONTENTS.items() if page == root_doc else ():
        listed = "".join(f"docs/{name}\n" for name in names.split())
        source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {title}\n\n{listed}```\n"


def typeset(writer, node):
    """As MathML, which browsers show with no script and no network."""
    formula = convert(node.astext(), display="inline" if node.tagname == "math" else "block")
    if unknown := re.search(r"\\[A-Za-z]+", formula):
        raise ExtensionError(f"The formula {node.astext()} has the unknown command {unknown[0]}.")
    # As in TeX: no space around a slash, and some after a semicolon or a colon.
    formula = formula.replace("<mo>&#x0002F;</mo>", '<mo lspace="0" rspace="0">/</mo>')
    formula = re.sub(r"<mi>([:;])</mi>", r'<mo lspace="0">\1</mo>', formula)
    writer.body.append(formula if node.tagname == "math" else f"<p>{formula}</p>")
    raise SkipNode


def keep_punctuation(app, page, template, context, tree):
    """A browser would break the line between a formula and the full stop or 's after it."""
    if "body" in context:
        inline = r'\(?<math [^>]*display="inline".*?</math>[^\s<]*'
        unbroken = r'<span style="white-space: nowrap">\g<0></span>'
        context["body"] = re.sub(inline, unbroken, context["body"])


def add_home_page(app, error):
    if not error:
        shutil.copy(Path(app.outdir, f"{root_doc}.html"), Path(app.outdir, "index.html"))


def setup(app):
    app.connect("source-read", adapt)
    app.connect("html-page-context", keep_punctuation)
    app.connect("build-finished", add_home_page)
    app.add_html_math_renderer("mathml", (typeset, None), (typeset, None))
