"""Every result table, declared once: this drives the DataFrames, the tabs and their reference."""

from dataclasses import dataclass

WHOLE, TENTHS, CENTS, SHARE = "#,##0", "#,##0.0", "#,##0.00", "0.0%"


@dataclass(frozen=True)
class Field:
    key: str  # the DataFrame's column
    header: str  # the tab's column
    number_format: str = ""  # none for text
    help: str = ""


@dataclass(frozen=True)
class ResultTable:
    key: str
    tab: str
    help: str
    fields: tuple[Field, ...]
    optional: bool = False  # it gets a tab only if it has rows

    @property
    def table_name(self) -> str:
        return "Result_" + self.tab.replace(" ", "_")


_YEAR, _ZONE = Field("year", "Year", "0"), Field("zone", "Zone")
_TIME = (_YEAR, Field("period", "Period"), Field("step", "Step", "0"))
_PLANT = (_ZONE, Field("technology", "Technology"))
_LINE = (Field("line", "Line"), Field("from_zone", "From"), Field("to_zone", "To"))
_CHANGES = (
    Field("built_mw", "Built (MW)", TENTHS, "Chosen by the plan in this year."),
    Field("committed_mw", "Committed (MW)", TENTHS, "Listed as existing, and commissioned since "
          "the modelled year before."),
    Field("retired_mw", "Retired (MW)", TENTHS, "Since the modelled year before."),
)  # fmt: skip
_OUTPUT = Field("output_mw", "Output (MW)", TENTHS)
_EMISSIONS = Field("emissions_t", "Emissions (t CO2)", WHOLE)

# The kinds in the costs table, and the part of the total that each belongs to.
COST_KINDS = {
    "Investment": "investment",
    "Line investment": "line_investment",
    "Fixed": "fixed",
    "Line fixed": "fixed",
    "Variable": "variable",
    "Fuel": "variable",
    "Line variable": "variable",
    "Carbon tax": "carbon",
    "Offsets": "carbon",
    "Unserved energy": "unserved",
    "Water income": "income",
}

# fmt: off
TABLES = (
    ResultTable("capacity", "Capacity", "Capacity in service, built and retired.", (
        _YEAR, *_PLANT, Field("capacity_mw", "Capacity (MW)", TENTHS), *_CHANGES,
    )),
    ResultTable("generation", "Generation", "Energy in each modelled year.", (
        _YEAR, *_PLANT,
        Field("generation_gwh", "Generation (GWh)", TENTHS, "For storage, what it gives back."),
        Field("curtailed_gwh", "Curtailed (GWh)", TENTHS, "Variable plant's available energy "
              "that went unused."),
        Field("charged_gwh", "Charged (GWh)", TENTHS, "Drawn from the grid by storage."),
        Field("capacity_factor", "Capacity factor", SHARE),
    )),
    ResultTable("costs", "System costs", "Costs by year, zone and kind. In {currency}; present "
                "costs add up to the total, and annual costs are undiscounted.", (
        _YEAR, _ZONE, Field("kind", "Kind", "", ", ".join(COST_KINDS) + "."),
        Field("item", "Item", "", "The technology, line or station."),
        Field("present_cost", "Present cost", WHOLE, "Discounted to the first year, for all the "
              "years that this one stands for. Investment is shown in the year of building."),
        Field("annual_cost", "Annual cost", WHOLE, "Investment is shown as the annuity on all new "
              "capacity in service."),
    )),
    ResultTable("emissions", "Emissions", "Emissions in each modelled year.", (
        _YEAR, *_PLANT, _EMISSIONS,
    )),
    ResultTable("carbon", "Carbon prices", "Each cap, and what one more tonne would save. In "
                "undiscounted {currency}.", (
        _YEAR, Field("zones", "Zones"), Field("cap_t", "Cap (t CO2)", WHOLE), _EMISSIONS,
        Field("price_per_t", "Carbon price (per t)", CENTS, "On top of any carbon tax."),
        Field("offsets_t", "Offsets (t CO2)", WHOLE, "The cap is on emissions less these."),
    )),
    ResultTable("zones", "Zone totals", "Demand, trade and mean price. Prices are in undiscounted "
                "{currency}.", (
        _YEAR, _ZONE, Field("demand_gwh", "Demand (GWh)", TENTHS),
        Field("unserved_gwh", "Unserved (GWh)", TENTHS),
        Field("net_import_gwh", "Net imports (GWh)", TENTHS, "Received less sent."),
        Field("price_per_mwh", "Mean price (per MWh)", CENTS, "Weighted by demand."),
    )),
    ResultTable("lines", "Line use", "Line capacity, and energy sent in each modelled year.", (
        _YEAR, *_LINE, Field("capacity_mw", "Capacity (MW)", TENTHS),
        Field("reverse_capacity_mw", "Reverse capacity (MW)", TENTHS), *_CHANGES,
        Field("sent_gwh", "Sent (GWh)", TENTHS),
        Field("reverse_sent_gwh", "Reverse sent (GWh)", TENTHS),
        Field("losses_gwh", "Losses (GWh)", TENTHS),
    )),
    ResultTable("dispatch", "Dispatch", "Output in every step.", (
        *_TIME, *_PLANT, _OUTPUT, Field("curtailed_mw", "Curtailed (MW)", TENTHS),
    )),
    ResultTable("flows", "Flows", "Power on each line in every step, in each direction.", (
        *_TIME, *_LINE, Field("sent_mw", "Sent (MW)", TENTHS),
        Field("received_mw", "Received (MW)", TENTHS),
    )),
    ResultTable("storage", "Storage use", "Charging, output and level in every step.", (
        *_TIME, *_PLANT, Field("charge_mw", "Charge (MW)", TENTHS), _OUTPUT,
        Field("level_mwh", "Level (MWh)", TENTHS, "After the step."),
    )),
    ResultTable("reservoirs", "Reservoir use", "Water and output of each station in every step. "
                "Water values are in undiscounted {currency}.", (
        *_TIME, Field("station", "Station"),
        Field("volume_m3", "Volume (m3)", WHOLE, "After the step."),
        Field("head_m", "Head (m)", CENTS, "From the curves at variable head, else the design "
              "head."),
        Field("inflow_m3s", "Inflow (m3/s)", TENTHS, "Local, and from stations upstream."),
        Field("turbine_m3s", "Turbine flow (m3/s)", TENTHS),
        Field("spill_m3s", "Spill (m3/s)", TENTHS),
        Field("withdrawal_m3s", "Withdrawal (m3/s)", TENTHS), _OUTPUT,
        Field("water_value_per_m3", "Water value (per m3)", "0.00000", "What one more cubic metre "
              "of inflow in this step would save."),
    )),
    ResultTable("prices", "Prices", "Demand, and the cost of one more MWh, in every step. In "
                "undiscounted {currency}.", (
        *_TIME, _ZONE,
        Field("weight_h", "Weight (hours)", CENTS, "The hours of the year that the step stands "
              "for."),
        Field("demand_mw", "Demand (MW)", TENTHS), Field("unserved_mw", "Unserved (MW)", TENTHS),
        Field("price_per_mwh", "Price (per MWh)", CENTS, "In steps that force new capacity, it "
              "includes that capacity's cost."),
    )),
    ResultTable("targets", "Target results", "Each target, and what easing it by one unit would "
                "save. In {currency}.", (
        Field("target", "Target"), _YEAR, Field("zones", "Zones"),
        Field("technologies", "Technologies"), Field("unit", "Unit"),
        Field("limit", "Limit", TENTHS), Field("achieved", "Achieved", TENTHS),
        Field("price", "Shadow price", CENTS, "Undiscounted, except for the carbon budget. For a "
              "share, it is the price of a certificate."),
        Field("price_unit", "Price unit"),
    ), optional=True),
    ResultTable("offsets", "Offset results", "Offsets bought in each modelled year. Values are in "
                "undiscounted {currency}.", (
        _YEAR, _ZONE, Field("offsets_t", "Offsets (t CO2)", WHOLE),
        Field("value_per_t", "Value of more (per t)", CENTS, "What leave to buy one more tonne "
              "would save, after its price."),
    ), optional=True),
    ResultTable("dams", "Dam results", "Committed and candidate dams. Values are in undiscounted "
                "{currency}.", (
        _YEAR, Field("station", "Station"), Field("share", "In service", SHARE), _CHANGES[0],
        Field("value_per_mw_year", "Value (per MW a year)", WHOLE, "What one more MW of a "
              "candidate would save, net of fixed cost."),
    ), optional=True),
    ResultTable("seasonal_water", "Seasonal water", "Water carried through the year. Values are "
                "in undiscounted {currency}.", (
        *_TIME[:2], Field("station", "Station"),
        Field("start_m3", "Start (m3)", WHOLE, "Before the first repeat of the period."),
        Field("end_m3", "End (m3)", WHOLE, "After the last."),
        Field("value_per_m3", "Water value (per m3)", "0.00000", "The period's mean."),
    ), optional=True),
    ResultTable("seasonal_storage", "Seasonal storage", "Energy carried through the year. Values "
                "are in undiscounted {currency}.", (
        *_TIME[:2], *_PLANT,
        Field("start_mwh", "Start (MWh)", TENTHS, "Before the first repeat of the period."),
        Field("end_mwh", "End (MWh)", TENTHS, "After the last."),
        Field("value_per_mwh", "Value (per MWh)", CENTS, "Of stored energy; the period's mean."),
    ), optional=True),
)
# fmt: on
TABLE_OF = {table.key: table for table in TABLES}
