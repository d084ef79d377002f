"""A config's list of solvers, matrices or signals: its sweeps expanded, and its labels settled."""

import itertools
from collections import Counter
from dataclasses import replace
from pathlib import PureWindowsPath
from typing import Any, NamedTuple

from csbench.config.values import Named
from csbench.design.components import REGISTRIES, Resolver
from csbench.errors import InputError, located
from csbench.files import split_variable
from csbench.problems.cell import Component
from csbench.problems.data_files import path_option
from csbench.problems.seeds import to_json
from csbench.registry import Option


class Entries(NamedTuple):
    parts: list[Component]  # one for each item, or for each value of its sweeps
    written: list[dict[str, Any]]  # the items as a resolved config writes them


def resolve_entries(
    items: list[Named], role: str, resolver: Resolver, n: int | None = None
) -> Entries:
    """An item's label is its own, or else its name, with its options if the name is shared."""
    families = []
    for position, named in enumerate(items):
        with located(position):
            families.append(_family(named, role, resolver, n))
    unlabelled = zip(items, families, strict=True)
    names = Counter(parts[0].name for named, (parts, _) in unlabelled if not named.label)
    labels: dict[Component, str] = {}
    entries = Entries([], [])
    for position, (named, (parts, sweeps)) in enumerate(zip(items, families, strict=True)):
        first = parts[0]
        label = named.label or (_long_label(first) if names[first.name] > 1 else first.name)
        if label in labels.values():
            cause = f"the label {label!r} is used twice; give each {role} its own `label`"
            raise InputError(cause, (position,))
        for part in parts:
            if other := labels.get(part):
                at = "".join(f" at {key} = {value}" for key, value in part.swept.items())
                cause = f"{other!r} and {label!r}{at} are the same {role}; remove one"
                raise InputError(cause, (position,))
            labels[part] = label
            entries.parts.append(replace(part, label=label))
        written = as_written(first)
        entries.written.append({"name": written["name"], "label": label} | written | sweeps)
    return entries


def as_written(part: Component) -> dict[str, Any]:
    """A part's name and options, as a config in any folder could give them."""
    if part.is_plugin:
        return {"name": f"{part.path}:{part.name.rpartition(':')[2]}", **part.options}
    path = {path_option(part.name): part.path} if part.path else {}
    return {"name": part.name, **path, **part.options}


def _family(
    named: Named, role: str, resolver: Resolver, n: int | None
) -> tuple[list[Component], dict[str, Any]]:
    """An item's distinct parts, and its sweeps as a resolved config writes them."""
    whole = []
    if ":" not in named.name:
        options = map(Option.of, REGISTRIES[role][named.name].parameters.values())
        whole = [option.name for option in options if option.whole]
    sweeps = named.sweeps(whole)
    parts: dict[Component, Component] = {}
    written: dict[str, dict[str, Any]] = {option: {} for option in sweeps}
    for values in itertools.product(*sweeps.values()):
        chosen = dict(zip(sweeps, values, strict=True))
        part = resolver.part(role, named.name, named.options | chosen, n)
        chosen = {option: as_written(part).get(option, v) for option, v in chosen.items()}
        for option, value in chosen.items():
            written[option][to_json(value)] = value
        if part.path and not part.is_plugin and (option := path_option(part.name)) in chosen:
            chosen[option] = PureWindowsPath(part.path).name
        parts.setdefault(part, replace(part, swept=chosen))
    if len({to_json(part.swept) for part in parts.values()}) < len(parts):
        raise InputError("two swept files have one name; list them with a `label` for each")
    as_sweeps = {option: {"sweep": list(values.values())} for option, values in written.items()}
    return list(parts.values()), as_sweeps


def _long_label(part: Component) -> str:
    fixed = {key: value for key, value in part.options.items() if key not in part.swept}
    details = [f"{key}={to_json(value).strip(chr(34))}" for key, value in fixed.items()]
    if part.path and not part.is_plugin and path_option(part.name) not in part.swept:
        path, variable = split_variable(part.path)
        details.insert(0, variable or path.name)
    details += part.swept
    return f"{part.name}({', '.join(details)})" if details else part.name
