"""What a ministry asks of a plan first. It adds no input or rule, and reads the other features."""

from ..._model.feature import Feature
from ..._model.plan import Columns, Plan
from .levelised import LEVELISED_TABLE, levelised_columns
from .margin import MARGIN_TABLE, margin_columns
from .schedule import SCHEDULE_TABLE, schedule_columns
from .stand_ins import remarks
from .water import WATER_TABLE, water_columns


def read_plan(plan: Plan) -> dict[str, Columns]:
    return {
        "schedule": schedule_columns(plan),
        "margin": margin_columns(plan),
        "levelised": levelised_columns(plan),
        "water": water_columns(plan),
    }


FEATURE = Feature(
    "overview",
    tables=(SCHEDULE_TABLE, MARGIN_TABLE, LEVELISED_TABLE, WATER_TABLE),
    read_plan=read_plan,
    remarks=remarks,
)
