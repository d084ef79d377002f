"""Descriptions of problems: small, hashable and enough to draw them anywhere."""

import json
from dataclasses import dataclass, field, fields, replace
from functools import cached_property, lru_cache
from typing import Any

from csbench.problems.seeds import digest, to_json


@dataclass(frozen=True)
class Component:
    """A matrix, signal, basis, solver or metric, with its options.

    A data file or a plug-in is known by `content`, a digest, so it may move but not change.
    """

    name: str
    options_json: str = "{}"
    content: str | None = None
    label: str = field(default="", compare=False)
    path: str | None = field(default=None, compare=False)
    facts: dict[str, Any] = field(default_factory=dict, compare=False)  # of that file
    swept: dict[str, Any] = field(default_factory=dict, compare=False)  # options, by name

    @property
    def is_plugin(self) -> bool:
        return ":" in self.name

    @cached_property
    def options(self) -> dict[str, Any]:
        return json.loads(self.options_json)

    @cached_property
    def identity(self) -> dict[str, Any]:
        named = {"name": self.name, "options": self.options, "content": self.content}
        return {key: value for key, value in named.items() if value}

    @cached_property
    def seeding(self) -> dict[str, Any]:
        """What its random draws depend on. An edited plug-in gets the same random numbers."""
        return replace(self, content=None).identity if self.is_plugin else self.identity

    @classmethod
    def of(cls, identity: dict[str, Any]) -> "Component":
        return cls(identity["name"], to_json(identity.get("options", {})), identity.get("content"))


@dataclass(frozen=True)
class Cell:
    """One point of a grid. None means that an axis does not apply."""

    seed: int
    trials_per_matrix: int
    matrix: Component
    signal: Component
    m: int
    n: int
    k: int
    basis: Component | None = None
    noise_model: str | None = None
    noise: float | None = None
    solver_k: int | None = None
    drop: int | None = None
    drop_mode: str | None = None
    saturation: float | None = None
    saturation_mode: str | None = None
    snapshots: int | None = None  # None for one

    @cached_property
    def identity(self) -> dict[str, Any]:
        named = ((f.name, getattr(self, f.name)) for f in fields(self))
        return {key: getattr(v, "identity", v) for key, v in named if v is not None}

    @cached_property
    def matrix_key(self) -> str:
        """Cells with one key share their matrix draws."""
        return digest(seed=self.seed, matrix=self.matrix.identity, m=self.m, n=self.n)

    @cached_property
    def matrix_seed(self) -> str:
        return digest(seed=self.seed, matrix=self.matrix.seeding, m=self.m, n=self.n)

    @property
    def picture_shape(self) -> tuple[int, ...] | None:
        """The rows and columns of the signal, if it is a picture."""
        shape = self.signal.facts.get("shape")
        return tuple(shape) if shape and self.signal.name != "file" else None

    @property
    def signal_shape(self) -> tuple[int, ...] | None:
        """The sides of a picture, or of the signal on which the basis works."""
        return self.picture_shape or (tuple(self.basis.options["shape"]) if self.basis else None)

    @cached_property
    def signal_seed(self) -> str:
        """Noise, losses and snapshots are left out, to compare them on the same signals."""
        return digest(seed=self.seed, signal=self.signal.seeding, m=self.m, n=self.n, k=self.k)

    def key(self, purpose: str) -> str:
        """The digest of one more random stream for this cell's signals."""
        return _key(self.signal_seed, purpose)

    def draw(self, trial: int) -> int:
        """Which matrix a trial is measured with."""
        return trial // self.trials_per_matrix


@lru_cache(maxsize=4096)
def _key(signal: str, purpose: str) -> str:
    return digest(signal=signal, purpose=purpose)
