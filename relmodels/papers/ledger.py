"""All the claims of all the papers."""

import difflib
from functools import cache

from relmodels import _validation as check
from relmodels.papers import bhattacharjee, dohi, kim_oh, temraz
from relmodels.papers.claim import Claim

_MODULES = {module.PAPER.key: module for module in (kim_oh, bhattacharjee, dohi, temraz)}
PAPERS = tuple(module.PAPER for module in _MODULES.values())


@cache
def claims(paper: str | None = None) -> tuple[Claim, ...]:
    """The claims of one paper or of all, in reading order and not yet run."""
    if paper is None:
        return tuple(claim for key in _MODULES for claim in claims(key))
    return tuple(_MODULES[check.one_of("paper", paper, _MODULES)].claims())


def find(claim_id: str) -> Claim:
    """The claim with this id, or the one to which this numbered item belongs."""
    paper, _, item = claim_id.partition("/")
    candidates = claims(paper) if paper in _MODULES else ()
    for claim in sorted(candidates, key=lambda claim: claim.id != claim_id):
        if item in claim.items:
            return claim
    nearest = difflib.get_close_matches(claim_id, [claim.id for claim in claims()], 3, cutoff=0)
    raise ValueError(f"no claim has the id {claim_id!r}; the nearest are {', '.join(nearest)}")
