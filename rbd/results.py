"""The types that the library returns, for annotations and ``isinstance``. Importing this loads SymPy and matplotlib."""

from rbd.analysis.checking import Check
from rbd.analysis.design.comparison import Comparison
from rbd.analysis.design.importance import Importance
from rbd.analysis.design.minimal_sets import MinimalSets
from rbd.analysis.design.optimum import Optimum
from rbd.analysis.design.sensitivity import Sensitivity
from rbd.analysis.design.solution import Solution
from rbd.analysis.explain.explanation import Explanation
from rbd.analysis.formulas.closed_form import ClosedForm
from rbd.analysis.measures import Evaluation
from rbd.analysis.repair.results import Availability
from rbd.analysis.repair.states import States
from rbd.figures.diagram.look import Picture
from rbd.figures.plots import Plot
from rbd.figures.report.page import Report
from rbd.formats.writing import Conversion
from rbd.lifedata.results import Fit, LifeStatistics
from rbd.simulation.results import SimulatedAvailability, SimulatedLife

__all__ = [
    "Availability",
    "Check",
    "ClosedForm",
    "Comparison",
    "Conversion",
    "Evaluation",
    "Explanation",
    "Fit",
    "Importance",
    "LifeStatistics",
    "MinimalSets",
    "Optimum",
    "Picture",
    "Plot",
    "Report",
    "Sensitivity",
    "SimulatedAvailability",
    "SimulatedLife",
    "Solution",
    "States",
]
