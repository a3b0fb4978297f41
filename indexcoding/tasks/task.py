"""What the machinery needs of a task."""

import hashlib
import json
from typing import Protocol

from indexcoding.files.documents import Document


class Task(Protocol):
    """A piece of work that can be pickled, run elsewhere, and recognised by its ``key``."""

    @property
    def key(self) -> str:
        """The name of its files: a digest of all that decides its result."""

    @property
    def description(self) -> Document:
        """What its saved result says of it."""

    @property
    def is_foreign(self) -> bool:
        """Whether it runs a user's code."""

    def perform(self) -> tuple[Document, Document]:
        """The outcome, with a ``status``, and the witness."""


def digest_of(content: object) -> str:
    """96 bits, so that no two of a folder's tasks share a key."""
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:24]
