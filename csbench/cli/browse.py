"""The commands that show what csbench has: `list`, `init` and `schema`."""

import inspect
import json
import typing
from pathlib import Path
from typing import Any

import click

from csbench.config.bundled import bundled_config, bundled_configs, headline
from csbench.errors import InputError


@click.command("list")
def list_all() -> None:
    """Show the solvers, matrices, signals and bundled configs."""
    from csbench.problems.matrices import MATRICES
    from csbench.problems.noise import NOISE_MODELS
    from csbench.problems.signals import SIGNALS
    from csbench.solvers import SOLVERS

    registries: dict[str, Any] = {
        "Solvers": SOLVERS,
        "Matrices": MATRICES,
        "Signals": SIGNALS,
        "Noise models": NOISE_MODELS,
    }
    for title, registry in registries.items():
        click.secho(title, bold=True)
        for entry in registry:
            also = f" Also called {', '.join(entry.aliases)}." if entry.aliases else ""
            click.echo(f"  {entry.name:13} {entry.summary}{also}")
            _options({n: p for n, p in entry.parameters.items() if n not in registry.common})
        if registry.common:
            click.echo(f"  every {registry.what}:")
            _options(registry.common)
        click.echo()
    click.secho("Bases", bold=True)
    click.echo("  dct, or an orthogonal wavelet of PyWavelets such as haar or db4\n")
    click.secho("Configs, for `csbench init NAME`", bold=True)
    for name, path in bundled_configs().items():
        click.echo(f"  {name:13} {headline(path)}")


def _options(parameters: dict[str, inspect.Parameter]) -> None:
    for name, parameter in parameters.items():
        kind, *notes = typing.get_args(parameter.annotation)
        meaning = next((note.description for note in notes if hasattr(note, "description")), "")
        if typing.get_origin(kind) is typing.Literal:
            meaning += f" ({', '.join(typing.get_args(kind))})"
        given = parameter.default not in (None, parameter.empty)
        default = f" = {str(parameter.default).lower()}" if given else ""
        click.echo(f"{'':18}{name}{default}: {meaning}")


@click.command()
@click.argument("name")
def init(name: str) -> None:
    """Write a bundled config, comments included, to NAME.yaml."""
    source = bundled_config(name)
    try:
        with Path(source.name).open("xb") as file:
            file.write(source.read_bytes())
    except FileExistsError:
        raise InputError(f"{source.name} exists already; move it away first") from None
    click.echo(source.name)


@click.command()
def schema() -> None:
    """Print the JSON Schema of configs, for completion in editors."""
    from csbench.config.model import Config

    click.echo(json.dumps(Config.model_json_schema(), indent=1))


COMMANDS = (list_all, init, schema)
