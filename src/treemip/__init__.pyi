# The public names. `__init__.py` reads this file, and imports each on first use.
from .checking import (
    Executable as Executable,
    assert_crosscheck as assert_crosscheck,
    crosscheck as crosscheck,
)
from .evaluating import Evaluation as Evaluation, evaluate as evaluate
from .exporting import export as export, to_pulp as to_pulp
from .extending import (
    register_algorithm as register_algorithm,
    register_formulation as register_formulation,
)
from .formulations.support.separated import separated as separated
from .instances.gap_families import gap_instance as gap_instance
from .instances.random_steiner import random_steiner as random_steiner
from .io import read as read, read_all as read_all, write as write
from .io.trees.saving import write_tree as write_tree
from .lab.gaps.search import find_gap as find_gap
from .lab.polyhedra.all_costs import dominates as dominates, worst_gap as worst_gap
from .lab.polyhedra.inequality import Inequality as Inequality
from .lab.polyhedra.polytope import polytope as polytope
from .lab.relaxation.relax import relax as relax
from .lab.studies.comparison import compare as compare, load_study as load_study
from .modelling import (
    arc_labels as arc_labels,
    arc_used as arc_used,
    edge_used as edge_used,
    flow_on as flow_on,
    formulate as formulate,
    node_labels as node_labels,
    node_used as node_used,
    path_sum as path_sum,
    tree_in as tree_in,
)
from .models.arborescence.problem import SpanningArborescence as SpanningArborescence
from .models.capacitated.problem import CapacitatedTree as CapacitatedTree
from .models.core.errors import (
    InputError as InputError,
    SolverError as SolverError,
    TooLargeError as TooLargeError,
    VerificationError as VerificationError,
)
from .models.core.graph_problem import GraphProblem as GraphProblem
from .models.core.network import Network as Network
from .models.core.result import Result as Result, Status as Status
from .models.core.sampling import Sampling as Sampling
from .models.diameter.problem import BoundedDiameterTree as BoundedDiameterTree
from .models.monotone.problem import MonotoneSteinerTree as MonotoneSteinerTree
from .models.rectilinear.problem import RectilinearSteinerTree as RectilinearSteinerTree
from .models.steiner.connected_subgraph import (
    MaxWeightConnectedSubgraph as MaxWeightConnectedSubgraph,
)
from .models.steiner.forest import SteinerForest as SteinerForest
from .models.steiner.prize_collecting import PrizeCollectingTree as PrizeCollectingTree
from .models.steiner.steiner_tree import SteinerTree as SteinerTree
from .own_models import bind_edges as bind_edges, violated_root_cuts as violated_root_cuts
from .plots import plot as plot
from .progress import Progress as Progress
from .ranking import all_optima as all_optima, k_best as k_best
from .result_file import load_result as load_result, save_result as save_result
from .solvers.core.table import methods as methods
from .solvers.milp.backends import installed_solvers as installed_solvers
from .solving import solve as solve
from .verifying import verify as verify

__version__: str
