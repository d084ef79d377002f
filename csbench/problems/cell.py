"""Descriptions of problems: small, hashable and enough to draw them anywhere."""

import json
from dataclasses import dataclass, field, fields
from functools import cached_property, lru_cache
from typing import Any

from csbench.problems.seeds import digest, to_json


@dataclass(frozen=True)
class Component:
    """A matrix, signal, basis or solver, with its options.

    A file is known by the digest of its contents, so it may move but not change.
    """

    name: str
    options_json: str = "{}"
    content: str | None = None
    label: str = field(default="", compare=False)
    path: str | None = field(default=None, compare=False)
    facts: dict[str, Any] = field(default_factory=dict, compare=False)  # of that file

    @cached_property
    def options(self) -> dict[str, Any]:
        return json.loads(self.options_json)

    @cached_property
    def identity(self) -> dict[str, Any]:
        named = {"name": self.name, "options": self.options, "content": self.content}
        return {key: value for key, value in named.items() if value}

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

    @cached_property
    def identity(self) -> dict[str, Any]:
        named = ((f.name, getattr(self, f.name)) for f in fields(self))
        return {key: getattr(v, "identity", v) for key, v in named if v is not None}

    @cached_property
    def matrix_key(self) -> str:
        """Cells with one key share their matrix draws."""
        return digest(seed=self.seed, matrix=self.matrix.identity, m=self.m, n=self.n)

    @cached_property
    def signal_key(self) -> str:
        """Noise levels and faults are left out, so that they are compared on the same signals."""
        return digest(seed=self.seed, signal=self.signal.identity, m=self.m, n=self.n, k=self.k)

    def key(self, purpose: str) -> str:
        """The digest of one more random stream for this cell's signals."""
        return _key(self.signal_key, purpose)

    def draw(self, trial: int) -> int:
        """Which matrix a trial is measured with."""
        return trial // self.trials_per_matrix


@lru_cache(maxsize=4096)
def _key(signal: str, purpose: str) -> str:
    return digest(signal=signal, purpose=purpose)
