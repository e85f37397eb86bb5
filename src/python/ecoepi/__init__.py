"""What an ecological or epidemic model does in the long run, everywhere in parameter space.

>>> import ecoepi
>>> ecoepi.Model.load("pollution").classify({"r": 1.25})[0].regime
'limit-cycle'
"""

from ._errors import EngineError, EngineWarning, InputError, Problem
from ._functions import compare, devices, merge, models, read_map
from ._map import Map
from ._model import Model
from ._records import Equilibrium, Proof, Verdict
from ._tables import Bifurcations, Comparison, Sensitivity, Trajectory

__all__ = [
    "Bifurcations",
    "Comparison",
    "EngineError",
    "EngineWarning",
    "Equilibrium",
    "InputError",
    "Map",
    "Model",
    "Problem",
    "Proof",
    "Sensitivity",
    "Trajectory",
    "Verdict",
    "compare",
    "devices",
    "merge",
    "models",
    "read_map",
]
