"""A tiny case of our own in PREP-SHOT's long-CSV layout.

Each of the 2 hours stands for 1 hour, and nothing is discounted. The dam gives 0.981 MW for each
of its 10 m3/s, all in Süd. North sends 20 MW, of which 18 arrive. Oil covers the rest.
"""

import json

COST_A_YEAR = 2 * (20 * (10 + 1 / 2) + (50 - 18 - 9.81) * 80)
TOTAL_COST = 2 * COST_A_YEAR
YEARS, TECHNOLOGIES = (2030, 2031), ("Coal", "Oil", "Dam")


def _by_year(header, owners):
    return [
        f"{header},year,unit,value",
        *(f"{o},{y},x,{v}" for o, v in owners.items() for y in YEARS),
    ]


def _by_hour(header, owners):
    return [
        f"{header},year,month,hour,unit,value",
        *(f"{o},{y},1,{h},x,{v}" for o, v in owners.items() for y in YEARS for h in (1, 2)),
    ]


def files():
    lines = {"North,Süd": 1, "Süd,North": 1}
    return {
        "technologies": [
            "tech,name,carrier,is_storage",
            *(f"{t},{t},{t},False" for t in TECHNOLOGIES),
        ],
        "demand": _by_hour("zone", {"North": 0, "Süd": 50.0}),
        "discount_factor": _by_year("zone", {"North": 0, "Süd": 0}),
        "existing_fleet": [
            "tech,zone,commission_year,unit,capacity",
            "Coal,North,2030,MW,1500.5",
            "Oil,Süd,2030,MW,100",
            "Dam,Süd,2030,MW,100",
        ],
        "lifetime": _by_year("tech", dict.fromkeys(TECHNOLOGIES, 40)),
        "fuel_price": _by_year("tech", {"Coal": 10.0, "Oil": 80.0, "Dam": 0}),
        **{
            name: _by_year("tech", dict.fromkeys(TECHNOLOGIES, 0))
            for name in (
                "emission_factor",
                "technology_fixed_OM_cost",
                "technology_variable_OM_cost",
            )
        },
        "transmission_existing": ["zone1,zone2,commission_year,unit,value", "North,Süd,2030,MW,20"],
        "transmission_line_efficiency": ["zone1,zone2,unit,value", "North,Süd,x,0.9"],
        "transmission_line_lifetime": _by_year("zone1,zone2", dict.fromkeys(lines, 50)),
        "transmission_line_fixed_OM_cost": _by_year("zone1,zone2", dict.fromkeys(lines, 0)),
        "transmission_line_variable_OM_cost": _by_year("zone1,zone2", lines),
        "inflow": _by_hour("tech", {"Dam": 10}),
        "reservoir_zone": ["tech,unit,zone", "Dam,x,Süd"],
        **{
            f"reservoir_{name}": [f"tech,unit,{name}", f"Dam,x,{value}"]
            for name, value in (
                ("coefficient", 9.81),
                ("head", 100),
                ("capacity_max", 100),
                ("capacity_min", 0),
                ("outflow_min", 0),
                ("outflow_max", "inf"),
                ("generation_flow_max", 500),
            )
        },
        **{
            f"reservoir_storage_{side}": [
                "tech,year,month,unit,value",
                "Dam,1,1,m3,0",
                "Dam,1,2,m3,0",
            ]
            for side in ("min", "max")
        },
        **{
            f"{side}_reservoir_storage_level": ["tech,unit,value", "Dam,m3,0"]
            for side in ("initial", "final")
        },
    }


def write_case(folder, changes=None, **options):
    content = files() | (changes or {})
    (folder / "input").mkdir(parents=True)
    general = {
        "input_folder": "input",
        "hour": 2,
        "month": 1,
        "dt": 1,
        "hours_in_year": 2,
        "price": 0,
    }
    (folder / "config.json").write_text(json.dumps({"general_parameters": general | options}))
    params = {name: {"file_name": name} for name in content}
    (folder / "params.json").write_text(json.dumps({"_schema_version": 2, **params}))
    for name, lines in content.items():
        data = lines if isinstance(lines, bytes) else "\n".join([*lines, ""]).encode()
        (folder / "input" / f"{name}.csv").write_bytes(data)
    return folder
