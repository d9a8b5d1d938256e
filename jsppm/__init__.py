"""Plan jobs, setups and usage-based preventive maintenance together.

The names in `__all__` are the public interface. Every module below this one is private.
"""

from jsppm.analysis.causes import Cause
from jsppm.analysis.explain import Bottleneck, Explanation, explain
from jsppm.analysis.graph import graph
from jsppm.analysis.suggestions import Suggestion
from jsppm.checking.fault import Fault
from jsppm.floor.shops import check
from jsppm.model.calendar import Calendar, Shift
from jsppm.model.errors import InputError, InputWarning, collect_warnings
from jsppm.model.job import Job, Operation, Option, Pin
from jsppm.model.machine import Changeover, Machine, Running
from jsppm.model.maintenance import Inspection, Level, Maintenance, Repair
from jsppm.model.plan import Interrupted, Plan, PlannedOperation, Progress, Service
from jsppm.model.resources import Crew, Person, Tool
from jsppm.model.shop import Shop
from jsppm.planning.just_in_time import just_in_time
from jsppm.planning.quote import Offer, Quote, quote
from jsppm.planning.replan import replan
from jsppm.planning.solve import solve
from jsppm.reading.load import load_plan, load_shop
from jsppm.reading.proposal import Proposal
from jsppm.reliability.advice import Fit
from jsppm.reliability.simulation import Simulation, simulate
from jsppm.reliability.tradeoff import Choice, tradeoff
from jsppm.studies.bench import bench
from jsppm.studies.fit import fit
from jsppm.studies.mapping import propose_mapping
from jsppm.writing.charts.notebook import notebook_html
from jsppm.writing.save import save_plan, save_shop

__version__ = "1.1.0"

# Added here, so that the data classes need not know of charts.
Plan._repr_html_ = notebook_html  # type: ignore[attr-defined]

__all__ = [
    "Bottleneck",
    "Calendar",
    "Cause",
    "Changeover",
    "Choice",
    "Crew",
    "Explanation",
    "Fault",
    "Fit",
    "InputError",
    "InputWarning",
    "Inspection",
    "Interrupted",
    "Job",
    "Level",
    "Machine",
    "Maintenance",
    "Offer",
    "Operation",
    "Option",
    "Person",
    "Pin",
    "Plan",
    "PlannedOperation",
    "Progress",
    "Proposal",
    "Quote",
    "Repair",
    "Running",
    "Service",
    "Shift",
    "Shop",
    "Simulation",
    "Suggestion",
    "Tool",
    "bench",
    "check",
    "collect_warnings",
    "explain",
    "fit",
    "graph",
    "just_in_time",
    "load_plan",
    "load_shop",
    "propose_mapping",
    "quote",
    "replan",
    "save_plan",
    "save_shop",
    "simulate",
    "solve",
    "tradeoff",
]
