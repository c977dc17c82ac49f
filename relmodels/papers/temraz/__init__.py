"""Temraz: availability and reliability of a load-sharing pair with Weibull rates."""

from relmodels.papers.claim import Claim, Paper
from relmodels.papers.temraz import availability, example, law, reliability

PAPER = Paper(
    key="temraz",
    authors="Temraz",
    title=(
        "Availability and Reliability Analysis for System with Bivariate Weibull Lifetime "
        "Distribution"
    ),
    items=(
        *(f"eq-{number}" for number in range(1, 31)),
        *(f"figure-{number}" for number in range(1, 7)),
    ),
)


def claims() -> list[Claim]:
    return [claim for part in (law, availability, reliability, example) for claim in part.claims()]
