"""The configs that ship with csbench."""

from pathlib import Path

from csbench.errors import InputError, unknown


def bundled_configs() -> dict[str, Path]:
    """The wheel has a copy of the checkout's `configs` folder."""
    package = Path(__file__).parents[1]
    folder = package / "bundled" if (package / "bundled").is_dir() else package.parent / "configs"
    return dict(sorted((path.stem, path) for path in folder.glob("*.yaml")))


def bundled_config(name: str) -> Path:
    configs, stem = bundled_configs(), name.lower().removesuffix(".yaml")
    if stem not in configs:
        raise InputError(unknown("bundled config", name, configs))
    return configs[stem]


def headline(path: Path) -> str:
    """A config's first comment."""
    return path.read_text(encoding="utf-8").partition("\n")[0].lstrip("# ")
