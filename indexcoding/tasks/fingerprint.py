"""A digest of a user's solver that changes when its behaviour could, and is otherwise stable.

It covers the function's compiled code and the values that it closes over or names, followed from
function to function, and the source files of the user's own modules among them. A script is not
hashed whole, so that editing its ranges does not throw its results away. Pickles will not do: they
hold line numbers, paths, and sets in an order that differs from run to run.
"""

import hashlib
import sys
import sysconfig
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import fields, is_dataclass
from functools import partial
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType

_OUR_PACKAGES = ("indexcoding", "solvers", "shuffle_to_graph")
# Past this depth lie other people's object graphs, and Python's recursion limit.
_DEEPEST = 40


def fingerprint(function: object) -> str:
    """Sixteen hexadecimal digits."""
    return _Walk().digest(function)[:16]


class _Walk:
    def __init__(self) -> None:
        self._open: list[int] = []
        self._done: dict[int, tuple[object, str]] = {}
        self._home: str | None = None
        paths = sysconfig.get_paths()
        self._installed = [Path(paths[name]) for name in ("stdlib", "purelib", "platlib")]

    def digest(self, item: object) -> str:
        if isinstance(item, str | bytes | int | float | complex | None):
            return repr(item)
        if id(item) in self._open or len(self._open) > _DEEPEST:
            return "..."
        if id(item) not in self._done:
            self._open.append(id(item))
            parts = [type(item).__qualname__, *map(self.digest, self._parts(item))]
            self._open.pop()
            listed = sorted(parts) if isinstance(item, set | frozenset) else parts
            # Keeping the item keeps its id from being used again.
            self._done[id(item)] = item, hashlib.sha256(repr(listed).encode()).hexdigest()
        return self._done[id(item)][1]

    def _parts(self, item: object) -> Iterator[object]:
        match item:
            case list() | tuple() | set() | frozenset():
                yield from item
            case Mapping():
                yield from item.items()
            case CodeType():
                yield from (item.co_code, item.co_consts, item.co_names, item.co_exceptiontable)
            case FunctionType():
                yield from self._function_parts(item)
            case MethodType() | staticmethod() | classmethod():
                yield from (item.__func__, getattr(item, "__self__", None))
            case property():
                yield item.fget
            case partial():
                yield from (item.func, item.args, item.keywords)
            case ModuleType():
                yield from self._sources(item.__name__)
            case type():
                yield item.__qualname__
                if self._is_users(item.__module__):
                    yield from (*item.__bases__, *self._sources(item.__module__))
                    members = vars(item).items()
                    yield {
                        k: v for k, v in members if callable(v) or not k.startswith(("__", "_abc"))
                    }
            case _ if hasattr(item, "tobytes"):
                yield item.tobytes()
            case _ if hasattr(item, "__wrapped__"):
                yield item.__wrapped__
            case _ if self._is_users(type(item).__module__):
                slots = [getattr(item, name, None) for name in getattr(item, "__slots__", ())]
                yield from (type(item), getattr(item, "__dict__", None), slots)
            case _ if is_dataclass(item):
                yield from (getattr(item, field.name) for field in fields(item))
            case _ if " at 0x" not in (shown := repr(item)):
                yield shown

    def _function_parts(self, function: FunctionType) -> Iterator[object]:
        if self._is_users(function.__module__):
            yield from self._sources(function.__module__)
            yield from (function.__code__, function.__defaults__, function.__kwdefaults__)
            named = dict.fromkeys(_names(function.__code__))
            yield {
                name: function.__globals__[name] for name in named if name in function.__globals__
            }
        else:
            yield function.__qualname__
        for cell in function.__closure__ or ():
            with suppress(ValueError):  # A cell that is still empty.
                yield cell.cell_contents

    def _is_users(self, module: str | None) -> bool:
        """Whether a module is the solver's own, or else is not part of an installed library."""
        package = (module or "__main__").partition(".")[0]
        if package in _OUR_PACKAGES or package in sys.stdlib_module_names:
            return False
        self._home = self._home or package
        file = getattr(sys.modules.get(package), "__file__", None)
        installed = file and any(Path(file).is_relative_to(root) for root in self._installed)
        return package in (self._home, "__main__") or not installed

    def _sources(self, module: str | None) -> Iterator[object]:
        """The whole package, since a function may import more of it when it runs."""
        name = (module or "__main__").partition(".")[0]
        package = sys.modules.get(name)
        if name == "__main__" or not self._is_users(name):
            return
        paths = [p for root in getattr(package, "__path__", ()) for p in Path(root).rglob("*.py")]
        for path in sorted(paths) or filter(None, [getattr(package, "__file__", None)]):
            with suppress(OSError):
                yield hashlib.sha256(Path(path).read_bytes()).hexdigest()


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)
