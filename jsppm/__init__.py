"""Plan jobs, setups and usage-based preventive maintenance together.

The names in `__all__` are the public interface. Every module below this one is private.
"""

from jsppm.bench import bench
from jsppm.calendar import Calendar, Shift
from jsppm.check import check
from jsppm.errors import InputError, InputWarning
from jsppm.formats.load import load_plan, load_shop
from jsppm.formats.save import save_plan, save_shop
from jsppm.maintenance import Maintenance, Repair
from jsppm.plan import Interrupted, Plan, PlannedOperation, Progress, Service
from jsppm.shop import Changeover, Job, Machine, Operation, Option, Shop
from jsppm.solve import solve

__version__ = "1.0.0"

__all__ = [
    "Calendar",
    "Changeover",
    "InputError",
    "InputWarning",
    "Interrupted",
    "Job",
    "Machine",
    "Maintenance",
    "Operation",
    "Option",
    "Plan",
    "PlannedOperation",
    "Progress",
    "Repair",
    "Service",
    "Shift",
    "Shop",
    "bench",
    "check",
    "load_plan",
    "load_shop",
    "save_plan",
    "save_shop",
    "solve",
]
