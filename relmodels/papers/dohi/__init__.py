"""Dohi, Zheng and Okamura: two units that deteriorate on a lattice."""

from relmodels.papers.claim import Claim, Paper
from relmodels.papers.dohi import any_size, beyond, small_lattices, with_repair

PAPER = Paper(
    key="dohi",
    authors="Dohi, Zheng and Okamura",
    title=(
        "A Note on the Time to Failure of a Two-Unit Parallel Redundant System with "
        "Deterioration on a Lattice"
    ),
    items=(
        *(f"eq-{number}" for number in range(1, 66)),
        *(f"figure-{number}" for number in range(1, 5)),
        *("theorem-3.1", "theorem-4.1", "cor-4.2", "cor-4.3", "cor-4.4"),
    ),
)


def claims() -> list[Claim]:
    parts = with_repair, small_lattices, any_size, beyond
    return [claim for part in parts for claim in part.claims()]
