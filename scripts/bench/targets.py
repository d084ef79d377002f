"""The project's aims for speed, in one table: a row from each function in any module's TARGETS."""

from typing import NamedTuple

from bench import gathered
from bench.tables import Ratio, Table


class Target(NamedTuple):
    work: str
    against: str
    ratio: float  # the peer's time over csbench's
    aim: float
    agreement: str  # how the two sides' answers compare


def targets() -> list[Table]:
    rows = [
        {"work": row.work, "against": row.against, "ratio": Ratio(row.ratio)}
        | {"aim": Ratio(row.aim), "met": "yes" if row.ratio >= row.aim else "no"}
        | {"answers and notes": row.agreement}
        for functions in gathered("TARGETS")
        for row in (function() for function in functions)
    ]
    return [Table("targets", "Aims", rows, "Each row runs on one thread.")]


SECTIONS = {"targets": targets}
