"""A claim of a paper, and how running its checks gives its verdict."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import sympy as sp

from relmodels.papers.typesetting import latex

VERDICTS = ("reproduced", "corrected", "refuted", "new", "unchecked")
METHODS = ("symbolic", "high precision", "numerical", "simulation")


@dataclass(frozen=True)
class Paper:
    """A paper. `key` begins the ids of its claims and is its BibTeX key."""

    key: str
    authors: str
    title: str
    #: Every numbered item, such as "eq-3.6", "table-1" or "prop-2.2".
    items: tuple[str, ...]


@dataclass(frozen=True)
class Evidence:
    """The outcome of one check. `detail` is a sentence of plain text, with its range or values."""

    holds: bool
    method: str
    detail: str

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise ValueError(f"method must be one of {METHODS}; got {self.method!r}")
        object.__setattr__(self, "holds", bool(self.holds))


Check: TypeAlias = Callable[[], Evidence]
#: A SymPy object, shown as mathematics; plain text; or a function that computes either.
Form: TypeAlias = sp.Basic | str | Callable[[], sp.Basic | str] | None


@dataclass(frozen=True, kw_only=True)
class Claim:
    """One checkable statement. It has `as_printed`, `answer` or `unchecked`, and only one.

    ============ =======================================================================
    reproduced   `as_printed` holds
    corrected    `as_printed` fails, `second_route` confirms that, and `correction` holds
    refuted      `as_printed` fails, `second_route` confirms that, and there is no correction
    new          `answer` holds, and so does `second_route` if there is one
    unchecked    `unchecked` gives the reason, or the checks contradict each other
    ============ =======================================================================
    """

    #: Permanent: the paper's key, a slash, and a name such as "eq-3.6".
    id: str
    #: Where it stands in the paper, such as "Section 3, (3.6)".
    place: str
    #: One sentence of plain text in our words: what the paper says, or our answer if new.
    statement: str
    #: The paper's numbered items that belong to this claim, besides the one that its id names.
    covers: tuple[str, ...] = ()
    printed: Form = None
    computed: Form = None
    as_printed: Check | None = None
    correction: Check | None = None
    #: Holds when an independent route also finds the printed form wrong, or our answer right.
    second_route: Check | None = None
    answer: Check | None = None
    unchecked: str = ""
    #: Shown if the printed form fails: a slip of the pen, an error that changes a result, or a
    #: point of interpretation that changes no number.
    impact: Literal["slip", "result", "interpretation"] | None = None
    #: Plain text: what is wrong and what to use instead, or how the transcription was read.
    note: str = ""
    #: For a definition, the dotted name of the code that implements it.
    code: str = ""
    #: Python that prints the counterexample, after `import relmodels as rm`.
    counterexample: str = ""

    def __post_init__(self) -> None:
        if sum(map(bool, (self.as_printed, self.answer, self.unchecked))) != 1:
            raise ValueError(f"{self.id} needs exactly one of as_printed, answer and unchecked")

    @property
    def paper(self) -> str:
        return self.id.partition("/")[0]

    @property
    def items(self) -> tuple[str, ...]:
        return (self.id.partition("/")[2], *self.covers)

    def run(self) -> "Result":
        evidence: dict[str, Evidence] = {}

        def holds(role: str, check: Check | None) -> bool:
            if check is not None:
                evidence[role] = check()
            return check is not None and evidence[role].holds

        verdict, reason = "unchecked", self.unchecked
        if self.answer:
            if holds("answer", self.answer) and (
                not self.second_route or holds("second route", self.second_route)
            ):
                verdict = "new"
            else:
                reason = "Our answer did not pass its checks."
        elif self.as_printed:
            if holds("as printed", self.as_printed):
                verdict = "reproduced"
            elif not holds("second route", self.second_route):
                reason = "The printed form failed a check, but no second route confirms that."
            elif not self.correction:
                verdict = "refuted"
            elif holds("correction", self.correction):
                verdict = "corrected"
            else:
                reason = "The printed form fails, and so does our correction."
        return Result(self, verdict, evidence, reason)


@dataclass(frozen=True)
class Result:
    """A claim that has been run."""

    claim: Claim
    verdict: str
    #: By role: "as printed", "second route", "correction" or "answer".
    evidence: dict[str, Evidence]
    #: Why it is unchecked.
    reason: str

    @property
    def method(self) -> str:
        """The methods used, strongest first; "none" if nothing was run."""
        used = {evidence.method for evidence in self.evidence.values()}
        return ", ".join(method for method in METHODS if method in used) or "none"

    def as_json(self) -> dict[str, Any]:
        """The ledger's entry. A form is null, {"latex": ...} or {"text": ...}."""
        claim = self.claim
        return {
            "id": claim.id,
            "paper": claim.paper,
            "place": claim.place,
            "covers": list(claim.covers),
            "statement": claim.statement,
            "verdict": self.verdict,
            "impact": claim.impact if self.verdict in ("corrected", "refuted") else None,
            "method": self.method,
            "printed": _shown(claim.printed),
            "computed": _shown(claim.computed),
            "evidence": [
                {"role": role, "holds": found.holds, "method": found.method, "detail": found.detail}
                for role, found in self.evidence.items()
            ],
            "reason": self.reason,
            "note": claim.note,
            "code": claim.code,
            "counterexample": claim.counterexample,
        }


def _shown(form: Form) -> dict[str, str] | None:
    if callable(form) and not isinstance(form, sp.Basic):
        form = form()
    if form is None:
        return None
    return {"text": form} if isinstance(form, str) else {"latex": latex(form)}
