"""The types that the library returns, for annotations and ``isinstance``. Importing this loads SymPy and matplotlib."""

from rbd.io.writing import Conversion
from rbd.lifedata.results import Fit, LifeStatistics
from rbd.measures.availability import Availability
from rbd.measures.capacity import Capacity
from rbd.measures.checking import Check
from rbd.measures.cost import Cost
from rbd.measures.formulas.closed_form import ClosedForm
from rbd.measures.reliability import Evaluation
from rbd.measures.safety.assessment import Safety
from rbd.measures.states import States
from rbd.presentation.diagram.look import Picture
from rbd.presentation.explain.explanation import Explanation
from rbd.presentation.plots import Plot
from rbd.presentation.report.page import Report
from rbd.routing.findings import Route
from rbd.solvers.simulation.results import SimulatedAvailability, SimulatedLife
from rbd.studies.comparison import Comparison, Comparisons
from rbd.studies.elasticities import Elasticities
from rbd.studies.importance import Importance
from rbd.studies.minimal_sets import MinimalSets
from rbd.studies.optimum import Optimum
from rbd.studies.sensitivity import Sensitivity
from rbd.studies.solution import Solution
from rbd.studies.sweep import Sweep
from rbd.studies.uncertainty.spread import Uncertainty

__all__ = [
    "Availability",
    "Capacity",
    "Check",
    "ClosedForm",
    "Comparison",
    "Comparisons",
    "Conversion",
    "Cost",
    "Elasticities",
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
    "Route",
    "Safety",
    "Sensitivity",
    "SimulatedAvailability",
    "SimulatedLife",
    "Solution",
    "States",
    "Sweep",
    "Uncertainty",
]
