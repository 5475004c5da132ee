"""How far the answer moves with the parameters that are known only as laws."""

from __future__ import annotations

from collections.abc import Iterator

from rbd.presentation.report.analysis import Analysis
from rbd.presentation.report.parts import Illustration, Part, Words, remarks, titled, typographic


def uncertainty_answer(analysis: Analysis) -> Iterator[Part]:
    if found := analysis.uncertainty:
        low, high = (typographic(found.estimate(end).shown(interval=False, digits=3)) for end in ("lower", "upper"))
        yield Words(
            "These figures are at the best estimates of uncertain parameters. Over their laws, "
            f"{found.measure} lies between {low} and {high} with a chance of {found.level:.0%}."
        )


def uncertainty_section(analysis: Analysis) -> Iterator[Part]:
    if found := analysis.uncertainty:
        yield from titled(found.tables(), f"The spread of {found.measure}", "The parameters, the weightiest first")
        yield from remarks(found.notes)
        if analysis.pictures:
            from rbd.presentation.uncertainty_plots import uncertainty_plot

            figure = uncertainty_plot(found, ["distribution"]).figure
            figure.suptitle("")
            yield Illustration.of(figure, "spread", f"The distribution of {found.measure}.")
