"""One published figure beside the computed one, and the page that lists them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from eqc.digits import NOT_REACHED, number, rough
from eqc.errors import capital
from eqc.report.view import View, markdown

AGREES, EXPLAINED, FAILS, UNCHECKED = "agrees", "differs", "FAILS", "not checked"
PAPER_DRAWS = 5000
"""What a paper's own Monte Carlo noise is worked out for."""


@dataclass(frozen=True)
class Comparison:
    figure: str
    published: float
    computed: float
    tolerance: float
    why: str = ""
    """The title of the explanation, for a figure that is known not to agree."""

    @property
    def verdict(self) -> str:
        if math.isnan(self.published):
            return UNCHECKED
        if self.computed == self.published or abs(self.computed - self.published) <= self.tolerance:
            return AGREES
        return EXPLAINED if self.why else FAILS


@dataclass
class Paper:
    title: str
    basis: str
    """What was run, and where the tolerances come from."""
    comparisons: list[Comparison]
    explanations: dict[str, str]

    @property
    def view(self) -> View:
        rows = [
            [
                item.figure,
                ""
                if math.isnan(item.published)
                else NOT_REACHED
                if item.published == math.inf
                else f"{item.published:.7g}",
                rough(item.computed, 4) if abs(item.computed) < 100 else number(item.computed, 0),
                rough(item.computed - item.published, 2),
                rough(item.tolerance, 2),
                item.verdict + f": {item.why}" * (item.verdict == EXPLAINED),
            ]
            for item in self.comparisons
        ]
        return View(self.title, ["Figure", "Published", "Computed", "Difference", "Tolerance", "Verdict"], rows)


def tally(papers: Sequence[Paper]) -> str:
    verdicts = [item.verdict for paper in papers for item in paper.comparisons]
    agree, explained, unchecked, fail = map(verdicts.count, (AGREES, EXPLAINED, UNCHECKED, FAILS))
    return (
        f"{agree} figures agree, {explained} differ for a stated reason, {unchecked} cannot be checked, and "
        f"{fail} fail."
    )


def page(papers: Sequence[Paper]) -> str:
    parts = [
        "# Validation against the published figures",
        "`eqc validate --out reports/validation.md` writes this page. The command fails if a figure that "
        "should agree does not.",
        tally(papers),
    ]
    for paper in papers:
        parts += [f"## {paper.title}", paper.basis, markdown(paper.view)]
        parts += [f"**{capital(title)}.** {text}" for title, text in paper.explanations.items()]
    return "\n\n".join(parts) + "\n"
