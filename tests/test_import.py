"""The importer's conventions and refusals, on a case of our own."""

import pytest
from books import text_of
from prepshot_case import TOTAL_COST, files, write_case

import prepshot_xl


def imported(tmp_path, changes=None, **options):
    return prepshot_xl.import_case(
        write_case(tmp_path / "case", changes, **options), tmp_path / "book.xlsm"
    )


def test_conventions_give_the_cost_worked_out_by_hand(tmp_path):
    result = imported(tmp_path)
    assert prepshot_xl.solve(result.workbook).total_cost == pytest.approx(TOTAL_COST)
    assert "halved" in text_of(result.workbook, "Import notes")


def test_only_candidate_years_can_build_and_wacc_is_weighted(tmp_path):
    changes = {
        "expansion_candidates": ["zone,tech,year,capacity_min,capacity_max", "Süd,Coal,2031,0,inf"],
        "technology_investment_cost": ["tech,year,value", "Coal,2031,1000"],
        "public_debt_ratio": ["tech,value", "Coal,0.2"],
        "private_debt_ratio": ["tech,value", "Coal,0.3"],
        **{
            f"cost_of_{name}": ["tech,zone,value", f"Coal,Süd,{rate}"]
            for name, rate in (
                ("public_debt", 0.01),
                ("private_debt", 0.02),
                ("private_equity", 0.04),
            )
        },
    }
    study = prepshot_xl.load(imported(tmp_path, changes).workbook)
    assert (study["max_new_mw"][0] > 0).tolist() == [[False, False], [False, True]]
    assert study["wacc"][0, 1, 1] == pytest.approx(0.002 + 0.006 + 0.02)


def test_offsets_are_carried_over(tmp_path):
    changes = {
        "carbon_offset_limit": ["zone,year,value", "North,2030,0.1"],
        "carbon_offset_price": ["zone,year,value", "North,2030,7"],
    }
    study = prepshot_xl.load(imported(tmp_path, changes).workbook)
    at = (study.zones.index("North"), study.years.index(2030))
    assert (study["offset_share"][at], study["offset_price_per_t"][at]) == (0.1, 7)
    assert study["offset_share"].sum() == 0.1


def test_without_inflow_hydro_is_an_ordinary_plant(tmp_path):
    result = imported(tmp_path, isinflow=False)
    assert any("isinflow" in message.text for message in result.messages)
    assert prepshot_xl.solve(result.workbook).total_cost == 0


@pytest.mark.parametrize(
    ("changes", "options", "words"),
    [
        ({"public_debt_max_system": ["year,value", "2030,5e9"]}, {}, "public_debt_max_system.csv"),
        (
            {"carbon_emission_limit": ["limit_id,year,value,zones", "a,2030,NaN,North"]},
            {},
            "limit.csv!C2",
        ),
        ({"hydrogen": ["a,b"]}, {}, "hydrogen.csv"),
        ({}, {"is_reserve": True}, "is_reserve"),
        ({}, {"is_something_new": True}, "is_something_new"),
        ({}, {"dt": 2}, "other than one hour"),
        ({"fuel_price": [*files()["fuel_price"], "Oill,2030,x,3"]}, {}, 'Did you mean "Oil"'),
    ],
)
def test_warnings(tmp_path, changes, options, words):
    result = imported(tmp_path, changes, **options)
    assert result.status == "valid"
    assert any(words in str(m) and m.level == "warning" for m in result.messages)


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        (
            {"fuel_price": files()["fuel_price"][:-3]},
            "fuel_price.csv: There is no value for Oil, 2031",
        ),
        ({"demand": files()["demand"][:-1]}, "demand.csv: There is no value for Süd, 2031, 1, 2"),
        (
            {"fuel_price": [*files()["fuel_price"], "Oil,2030,x,3"]},
            "fuel_price.csv!A8: Row 4 is for Oil",
        ),
        (
            {"fuel_price": ["tech,year,value", "Oil,2030,dear"]},
            'fuel_price.csv!C2: "dear" is not a number',
        ),
        (
            {"fuel_price": ["tech,year,value", "Oil,2030,1,5"]},
            "fuel_price.csv!D2: This row has more cells",
        ),
        ({"existing_fleet": b""}, "existing_fleet.csv!A1: No header row"),
        (
            {"existing_fleet": ["tech,zone,commission_year,capacity", "Oil,Süd,2030,"]},
            "existing_fleet.csv!D2: This row has no value",
        ),
        ({"fuel_price": files()["fuel_price"][1:]}, "fuel_price.csv!A1: No header row"),
        (
            {"existing_fleet": ["tech,zone,commission_year,capacity", "Oil,Sud,2030,1"]},
            'Did you mean "Süd"',
        ),
    ],
)
def test_errors_name_file_and_cell(tmp_path, changes, said):
    result = imported(tmp_path, changes)
    assert result.status == "invalid"
    assert said in str(result.messages[0])
    assert not (tmp_path / "book.xlsm").exists()


def test_a_folder_that_is_no_case(tmp_path):
    result = prepshot_xl.import_case(tmp_path, tmp_path / "book.xlsm")
    assert "has no config.json" in result.messages[0].text
