"""Time csbench beside its peers, and write the tables of docs/performance.md.

Needs the `bench` extra and about 5 GB of memory. Run it on an idle machine.
"""

import argparse
import os
import pkgutil
import platform
import sys
import time
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

from threadpoolctl import threadpool_info, threadpool_limits

import bench
from bench.tables import Table
from csbench.results.provenance import processor

MODULES = [module.name for module in pkgutil.iter_modules(bench.__path__) if module.name[0] != "_"]
SECTIONS = {
    name: section
    for module in MODULES
    for name, section in getattr(import_module(f"bench.{module}"), "SECTIONS", {}).items()
}
PACKAGES = ["csbench", "numpy", "scipy", "numba", "scikit-learn", "spams-bin", "pylops", "spgl1"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"from {', '.join(SECTIONS)}; default all")
    parser.add_argument("--out", type=Path, default=Path("results/bench"), help="%(default)s")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.sections if name not in SECTIONS]:
        parser.error(f"unknown section {unknown[0]!r}; choose from {', '.join(SECTIONS)}")
    arguments.out.mkdir(parents=True, exist_ok=True)
    pages: list[str] = []

    def publish(table: Table) -> None:
        table.write_csv(arguments.out)
        pages.append(table.markdown())
        (arguments.out / "bench.md").write_text("\n".join(pages), encoding="utf-8")
        print(pages[-1], flush=True)

    with threadpool_limits(1):
        publish(machine())
        for name in arguments.sections or SECTIONS:
            start = time.perf_counter()
            for table in SECTIONS[name]():
                publish(table)
            print(f"{name} took {time.perf_counter() - start:.0f} s", file=sys.stderr)


def machine() -> Table:
    libraries = {
        f"{pool['internal_api']} {pool['version']} ({pool.get('architecture', 'unnamed')} kernel)"
        for pool in threadpool_info()
        if pool["user_api"] == "blas"
    }
    facts = {
        "CPU": f"{processor()}, {os.cpu_count()} cores",
        "BLAS, one thread": ", ".join(sorted(libraries)),
        "Python": platform.python_version(),
        "packages": ", ".join(f"{name} {version(name)}" for name in PACKAGES),
    }
    return Table("machine", "Machine", [{"item": k, "value": v} for k, v in facts.items()])


if __name__ == "__main__":
    main()
