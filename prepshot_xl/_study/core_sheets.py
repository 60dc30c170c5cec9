"""The sheets that every study has, whatever its features."""

import math

from .columns import (
    PERIOD,
    TECHNOLOGY,
    TIME_KEYS,
    YEAR,
    ZONE,
    ceiling_column,
    choice_column,
    name_column,
    share_column,
    year_column,
)
from .schema import FORMAT_VERSION, Column, Kind, Shape, Sheet
from .topics import Topic
from .weather import BASES, TYPED_PERIODS

ALL_YEARS, NO_YEARS, FIRST_AND_LAST = "all", "none", "first and last"
IN_THE_WORKBOOK, IN_A_FILE = "this workbook", "a file beside it"
STEP_YEARS = Column(
    "step_years",
    "Years by step",
    "The years for which Dispatch, Prices and the other results by step are written: all, none, "
    "first and last, or a list such as 2030, 2050. Fewer make a smaller file.",
    kind=Kind.TEXT,
    suggested=(ALL_YEARS, FIRST_AND_LAST, NO_YEARS),
    default=ALL_YEARS,
    number_format="@",  # or Excel may read 2030,2050 as one number
    since=6,
    is_changeable=False,
)
STEP_PLACE = choice_column(
    "step_place",
    "Results by step go to",
    'The file has the name of this workbook and "steps". Each solve replaces it.',
    (IN_THE_WORKBOOK, IN_A_FILE),
    default=IN_THE_WORKBOOK,
    since=6,
    is_changeable=False,
)
SETTINGS = Sheet(
    "Settings",
    "Study",
    "How time is cut up, how the plan is solved, and where its results go.",
    Shape.SETTINGS,
    (
        Column(
            "study_name",
            "Study name",
            "The title of the summary.",
            kind=Kind.TEXT,
            default="Untitled study",
        ),
        Column(
            "currency",
            "Currency",
            "Labels the results. Type every cost in this currency, in constant prices.",
            kind=Kind.TEXT,
            default="USD",
        ),
        Column(
            "step_hours",
            "Step length",
            "The length of one time step.",
            "hours",
            positive=True,
            maximum=8784,
            default=1.0,
            required=True,
        ),
        Column(
            "steps_per_period",
            "Steps in a period",
            "24 for a day of hourly steps, 168 for a week, 8760 for a year.",
            kind=Kind.WHOLE,
            minimum=1,
            default=24,
            required=True,
        ),
        Column(
            "hours_in_year",
            "Hours in a year",
            "Shared equally among periods that have no weights.",
            positive=True,
            maximum=100_000,
            default=8760.0,
        ),
        Column(
            "last_span_years",
            "Span of the last year",
            "How many calendar years the last modelled year stands for.",
            "years",
            kind=Kind.WHOLE,
            minimum=1,
            maximum=200,
            default=1,
        ),
        Column(
            "shown_scenario",
            "Scenario to show",
            "The one that Solve solves, and whose details fill the result tabs after All "
            "scenarios.",
            kind=Kind.TEXT,
            default="Base",
            is_changeable=False,
            shown_with=Topic.SCENARIOS,
        ),
        choice_column(
            "accuracy",
            "Accuracy",
            "Draft may stop within 0.5% of the least cost, and labels its results so.",
            ("final", "draft"),
            default="final",
        ),
        choice_column(
            "method",
            "Solver method",
            "For experts. Automatic chooses from the study's shape.",
            ("automatic", "simplex", "interior point", "decomposition"),
            default="automatic",
        ),
        ceiling_column(
            "time_limit_s",
            "Time limit",
            "The solve is stopped after this long.",
            "seconds",
            positive=True,
        ),
        Column(
            "whole_gap",
            "Gap for whole numbers",
            "With whole units or projects, the search stops when its plan is proven this close to "
            "the least cost. A larger gap is quicker.",
            "%",
            maximum=1,
            default=1e-3,
            number_format="0.00%",
            since=5,
            shown_with=Topic.PROJECTS,
        ),
        choice_column(
            "time_basis",
            "Time basis",
            "What the plan is made on: the periods typed on Periods, or representative days or "
            "every hour of the weather years on Full year.",
            BASES,
            default=TYPED_PERIODS,
            since=4,
            is_changeable=False,
            shown_with=Topic.REAL_YEARS,
        ),
        Column(
            "representative_days",
            "Representative days",
            "How many days stand for each weather year, on that Time basis and in Reduce a year.",
            kind=Kind.WHOLE,
            minimum=1,
            maximum=366,
            default=24,
            since=3,
            is_changeable=False,
            shown_with=Topic.REAL_YEARS,
        ),
        STEP_YEARS,
        STEP_PLACE,
        Column(
            "format_version",
            "Workbook format",
            "Tells later releases how to read this workbook. Do not change it.",
            kind=Kind.WHOLE,
            minimum=1,
            default=FORMAT_VERSION,
            is_changeable=False,
        ),
    ),
)
YEARS = Sheet(
    "Years",
    "Study",
    "The modelled years. Each stands for the years up to the next one.",
    Shape.LIST,
    (year_column("modelled_year", "Year", "A year to model.", required=True, is_changeable=False),),
    defines="year",
)
PERIODS = Sheet(
    "Periods",
    "Study",
    "The representative days or weeks that stand for each year.",
    Shape.LIST,
    (
        name_column("period_name", "Period", "A name such as Winter, or a number."),
        Column(
            "period_days",
            "Weight",
            "How many days of the year this period stands for. Give it for all periods or for "
            "none.",
            "days a year",
            positive=True,
            maximum=100_000,
            blank="equal weights",
        ),
        Column(
            "period_months",
            "Months",
            "The part of a real year that this period stands for, such as Dec-Feb or 3, 4, 5. "
            "With them, what is typed by period applies in the weather years of Full year too.",
            kind=Kind.TEXT,
            blank="no dates",
            number_format="@",
            since=4,
            is_changeable=False,
            shown_with=Topic.REAL_YEARS,
        ),
    ),
    defines="period",
)
ZONES = Sheet(
    "Zones",
    "Study",
    "The regions that each balance their own supply and demand.",
    Shape.LIST,
    (name_column("zone_name", "Zone", "The zone's name."),),
    defines="zone",
)
ECONOMICS = Sheet(
    "Economics",
    "Study",
    "Discounting, the carbon tax and the cost of failing to meet demand.",
    Shape.KEYED,
    (
        share_column(
            "discount_rate",
            "Discount rate",
            "The real rate that turns future costs into present ones. Needed for every zone.",
            maximum=100,
            interpolated=True,
        ),
    ),
    keys=(ZONE, YEAR),
)
PROFILES = Sheet(
    "Profiles",
    "Plants",
    "Values that change by step. Head a column with any name, then type that name on Operation, "
    "Trade, Hydro budgets, Reservoirs or Water rules.",
    Shape.SERIES,
    (
        Column(
            "profile",
            "Profile",
            "In the unit of the cell that names it; shares run from 0 to 1.",
            minimum=-math.inf,
            unlimited=True,
            required=True,
            is_changeable=False,
        ),
    ),
    keys=TIME_KEYS,
)
_FILTERS = (
    ZONE,
    TECHNOLOGY,
    PERIOD,
    YEAR,
    year_column(
        "last_year", "Last year", "With Year, the end of a range of years.", blank="only Year"
    ),
)
_INPUT_HELP = "The sheet and column to change; for a profile, type Profiles: and its name."
SCENARIOS = Sheet(
    "Scenarios",
    "What if",
    "Named sets of changes to the study, a change in each row. The other sheets are never altered.",
    Shape.CHANGES,
    (
        name_column(
            "scenario", "Scenario", "Rows with the same name make one scenario, in their order."
        ),
        Column(
            "parent",
            "Parent",
            "A scenario whose changes are made first.",
            kind=Kind.TEXT,
            blank="the base",
        ),
        Column("scenario_input", "Input", _INPUT_HELP, kind=Kind.INPUT),
        choice_column(
            "scenario_operation",
            "Change",
            "Use series takes the columns headed like North [Dry] on Demand, Inflow or Profiles.",
            ("set", "multiply", "add", "use series"),
        ),
        Column(
            "scenario_value",
            "Value",
            "A number, a choice, a profile, or the name in an alternative series' brackets.",
            kind=Kind.ANY,
        ),
    ),
    keys=_FILTERS,
    since=2,
    shown_with=Topic.SCENARIOS,
)
SENSITIVITIES = Sheet(
    "Sensitivities",
    "What if",
    "Inputs to vary one at a time. Low and High make a bar of the tornado chart; with Points, a "
    "curve.",
    Shape.CHANGES,
    (
        name_column("sensitivity", "Name", "Its label in the charts."),
        Column("sensitivity_input", "Input", _INPUT_HELP, kind=Kind.INPUT),
        choice_column(
            "sensitivity_operation",
            "Change",
            "How Low and High are applied.",
            ("set", "multiply", "add"),
        ),
        Column("low", "Low", "The first value.", kind=Kind.ANY),
        Column("high", "High", "The last value.", kind=Kind.ANY),
        Column(
            "points",
            "Points",
            "How many evenly spaced values a curve has.",
            kind=Kind.WHOLE,
            minimum=3,
            maximum=25,
            blank="a tornado bar",
        ),
    ),
    keys=_FILTERS,
    since=2,
    shown_with=Topic.SCENARIOS,
)
WEATHER_YEARS = Sheet(
    "Weather years",
    "Real years",
    "Which years of Full year to plan for. Leave it empty for all of them, equally likely. A "
    "stress test runs through every year, listed or not.",
    Shape.LIST,
    (
        year_column(
            "weather_year",
            "Year",
            "A year on Full year. One that starts in another month than January is named by its "
            "start.",
            required=True,
            is_changeable=False,
        ),
        share_column(
            "weather_probability",
            "Probability",
            "How likely such a year is. Give it for all rows or for none; they add up to 100%. A "
            "year with 0% is only for the stress test.",
            blank="equally likely",
            is_changeable=False,
        ),
    ),
    since=4,
    shown_with=Topic.REAL_YEARS,
)
REDUCTION = "Reduction"  # the tab of a workbook whose periods were reduced from a full year
# Not in the catalogue: its layout is the planner's, and it is read only when it is needed.
FULL_YEAR = Sheet(
    "Full year",
    "Real years",
    "One or many real years, to plan on or to test a plan on. Paste dates, then columns headed "
    "with the names of zones (demand, MW), stations (inflow, m3/s) and profiles. Series with "
    "another step or record go to the right, after dates of their own.",
    Shape.SERIES,
    (Column("full_year", "Series", "A value for every date.", minimum=-math.inf),),
    keys=(
        Column(
            "date",
            "Date",
            "When the step starts; head the column End if it is when it ends. Also read: Date and "
            "Hour columns; Year and Month, with or without Day and Period; hours 1 to 8760; or "
            "days by 24 hours, with the series' name in this cell.",
            number_format="yyyy-mm-dd hh:mm",
        ),
    ),
    since=3,
    shown_with=Topic.REAL_YEARS,
)
