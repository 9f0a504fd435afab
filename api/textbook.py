"""The classic models of the textbooks. Each is a `Simulation`, and its source is in models/textbook/."""

from .models.textbook.bank import JockeyingBank
from .models.textbook.finite_population import FinitePopulation
from .models.textbook.inventory import Inventory
from .models.textbook.job_shop import JobShop
from .models.textbook.phold import Phold
from .models.textbook.single_server import SingleServer
from .models.textbook.time_shared import TimeSharedComputer

__all__ = [
    "FinitePopulation",
    "Inventory",
    "JobShop",
    "JockeyingBank",
    "Phold",
    "SingleServer",
    "TimeSharedComputer",
]
