"""The chance of success against the budget of fusions."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from fusec.analysis.figures import Distribution
from fusec.backends.pictures.charts import add_legend, chart, fit_scale, series_style
from fusec.backends.pictures.style import styled

_POINTS = 250
_FURTHEST = 1000
"""Times the first curve's budget: a hopeless strategy must not squeeze the others."""


def draw_budgets(distributions: Mapping[str, Distribution]) -> Figure:
    """A curve for each name; the first is drawn boldest."""
    names = [name + ("" if found.exact else " (sampled)") for name, found in distributions.items()]
    least = max(1, min(found.quantile(0.001) for found in distributions.values()) * 4 // 5)
    ends = [found.quantile(0.995) for found in distributions.values()]
    most = max(5, min(max(ends), _FURTHEST * ends[0]))
    with styled():
        figure, axes = chart(names, height=3.4)
        wide = fit_scale(axes.xaxis, [least, most])
        spaced = (
            np.geomspace(least, float(most), _POINTS) if wide else np.linspace(0, most, _POINTS)
        )
        budgets, handles = np.unique(spaced.round()), []
        for index, found in enumerate(distributions.values()):
            handles += axes.plot(
                budgets,
                [found.success_within(int(budget)) for budget in budgets],
                color=series_style(index)[0],
                linewidth=1.2 if index else 2.4,
                zorder=2 if index else 3,
                drawstyle="steps-post" if most < 60 else "default",
            )
        axes.set(xlabel="budget of fusions", ylabel="chance that the state is finished")
        axes.set(
            xlim=(budgets[0], budgets[-1]), ylim=(0, 1.02), yticks=[0, 0.25, 0.5, 0.75, 0.9, 1]
        )
        axes.yaxis.set_major_formatter(PercentFormatter(1))
        axes.grid()
        add_legend(axes, handles, names)
    return figure
