"""Start faster in processes that run nothing but this package."""

import sys
from importlib import import_module


def import_igraph_without_plotting() -> None:
    """igraph loads pyplot if it can, which takes longer than most small searches.

    This leaves igraph unable to draw with matplotlib, so it is not done in a user's own process.
    """
    if "igraph" not in sys.modules and "matplotlib" not in sys.modules:
        modules: dict[str, object] = vars(sys)["modules"]
        modules["matplotlib"] = None
        try:
            import_module("igraph")
        finally:
            del modules["matplotlib"]
