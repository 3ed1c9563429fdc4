"""Any model's curves, as medians with 95% bands."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from eqc.models.declaration import Curves
from eqc.report.digits import NOT_REACHED
from eqc.report.figures.canvas import COLOURS, GREY, capital, label, legend, panels, scale
from eqc.study.scenario import Observed


def curves(by_scenario: Mapping[str, Curves], observed: Mapping[str, tuple[Observed, str]]) -> Figure:
    """A panel for each scenario. `observed` gives some of them measurements, and a remark for the title."""
    figure, axes = panels(len(by_scenario), 2.6 + 0.8 * any(item.beneath for item in by_scenario.values()))
    for ax, (scenario, item) in zip(axes, by_scenario.items(), strict=True):
        title = label(scenario, width=28) if len(by_scenario) > 1 else ""
        if scenario in observed:
            points, remark = observed[scenario]
            ax.plot(points.times, points.values, "o", color="black", markersize=3, label="observed", zorder=5)
            title = f"{title}\n{remark}".strip()
        _panel(ax, item, narrow=len(by_scenario) > 2)
        ax.set_title(title)
    legend(figure, axes, across=5)
    return figure


def _panel(ax: Axes, item: Curves, narrow: bool) -> None:
    values = np.array(list(item.lines.values()))
    finite, medians = values[np.isfinite(values)], values[:, 1][np.isfinite(values[:, 1])]
    log = item.y.log and len(finite) > 0 and finite.min() > 0
    # Where a level is not reached, its band runs off the top.
    top = min(finite.max(), medians.max() * 5) * 1.3 if len(medians) else np.max(finite, initial=1) * 5
    if item.stacked:
        ax.stackplot(item.at, values[:, 1], labels=list(item.lines), colors=COLOURS, linewidth=0.4, edgecolor="white")
    for index, (name, (low, middle, high)) in enumerate({}.items() if item.stacked else item.lines.items()):
        ax.plot(
            item.at,
            np.where(np.isinf(middle), np.nan, middle),
            ("-", "--", ":", "-.")[index % 4],
            color=COLOURS[index],
            label=name,
        )
        if (low != high).any():
            ax.fill_between(
                item.at,
                np.minimum(low, 10 * top),
                np.minimum(high, 10 * top),
                color=COLOURS[index],
                alpha=0.22,
                linewidth=0,
            )
    for index, (name, (low, middle, high)) in enumerate(item.marks.items(), len(item.lines)):
        ax.axvline(middle, color=COLOURS[index], linestyle="--", linewidth=1, label=name)
        ax.axvspan(low, high, color=COLOURS[index], alpha=0.15, linewidth=0)
    if np.isinf(values).any():
        bottom = np.min(finite, initial=top)
        ax.set_ylim(bottom / 1.3 if log else 0, top)
        ax.set_title(f"↑ {NOT_REACHED}", loc="left", size=7, color=GREY)
    elif not log and finite.min() >= 0:
        ax.set_ylim(bottom=0)
    ax.set_ylabel(label(capital(item.y.label), item.y.unit, 30))
    ax.margins(x=0.02)
    scale(ax.yaxis, log)
    lowest = ax
    if item.beneath:
        axis, times, record = item.beneath
        lowest = ax.inset_axes((0, -0.45, 1, 0.36), sharex=ax)
        lowest.plot(times, record, color=GREY, linewidth=0.7)
        lowest.set_ylabel(label(capital(axis.label), axis.unit, 12))
        scale(lowest.yaxis, log=False, narrow=True)
        ax.tick_params(labelbottom=False)
    lowest.set_xlabel(label(item.x.label, item.x.unit))
    scale(lowest.xaxis, item.x.log, narrow)
