"""Signed tornadoes."""

from collections.abc import Mapping

import seaborn as sns
from matplotlib.figure import Figure

from eqc.report.figures.canvas import BLUE, GREY, ORANGE, label, panels

_MOST_BARS = 12


def tornado(bars: Mapping[str, Mapping[str, float]], output: str) -> Figure:
    """A panel for each title in `bars`, of rank correlations by input."""
    rows = min(max(map(len, bars.values())), _MOST_BARS)
    figure, axes = panels(len(bars), 1.0 + 0.26 * max(rows, 2))
    for ax, (title, correlations) in zip(axes, bars.items(), strict=True):
        names = sorted(correlations, key=lambda name: -abs(correlations[name]))[:_MOST_BARS]
        values = [correlations[name] for name in names]
        if names:
            colours = {name: BLUE if value > 0 else ORANGE for name, value in zip(names, values, strict=True)}
            sns.barplot(
                x=values,
                y=names,
                hue=names,
                palette=colours,
                legend=False,
                errorbar=None,
                saturation=1,
                width=0.7,
                ax=ax,
            )
        for position, value in enumerate(values):
            # On the far side of zero there is always room.
            side = -1 if value > 0 else 1
            ax.text(0.04 * side, position, f"{value:+.2f}", ha="left" if side > 0 else "right", va="center", size=8)
        if len(correlations) > _MOST_BARS:
            title = f"{title} (top {_MOST_BARS} of {len(correlations)})".strip()
        ax.axvline(0, color=GREY, linewidth=0.8)
        ax.set_yticks(range(len(names)), [label(name, width=20) for name in names])
        ax.set(
            xlim=(-1, 1), ylim=(max(rows, 1) - 0.4, -0.6), xticks=[-1, -0.5, 0, 0.5, 1], title=label(title, width=28)
        )
        ax.set_xlabel(label(f"Rank correlation with {output}", width=30))
    return figure


def ranking(bars: Mapping[str, Mapping[str, float]]) -> Figure:
    """A panel for each scenario, of indices that are already in order."""
    figure, axes = panels(len(bars), 1.0 + 0.2 * min(max(map(len, bars.values())), 25))
    for ax, (title, indices) in zip(axes, bars.items(), strict=True):
        names = list(indices)[:25]
        sns.barplot(x=[indices[name] for name in names], y=names, color=BLUE, errorbar=None, saturation=1, ax=ax)
        ax.set(xlabel="Mean total Sobol' index", title=label(title, width=28))
    return figure
