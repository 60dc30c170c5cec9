"""The whole model, put together from its topics."""

from pyomo.common.gc_manager import PauseGC
from pyomo.core import Objective

from .._study.study import Study
from .balance import add_balance
from .capacity import add_capacity
from .dams import add_candidates
from .dispatch import add_dispatch
from .frame import Frame, Model
from .hydro import add_hydro
from .lines import add_lines
from .policy import add_policy
from .running import add_running_costs
from .storage import add_storage
from .targets import add_targets

# In the order in which they use each other's variables.
TOPICS = (
    add_candidates,
    add_capacity,
    add_hydro,
    add_dispatch,
    add_storage,
    add_lines,
    add_balance,
    add_running_costs,
    add_policy,
    add_targets,
)


def build_model(study: Study) -> Model:
    """The linear program at design head, minimising the present value of all costs."""
    with PauseGC():
        frame = Frame(study)
        for add_topic in TOPICS:
            add_topic(frame)
        frame.model.total_cost = Objective(expr=sum(frame.cost_terms))
    return frame.model
