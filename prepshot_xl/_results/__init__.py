"""Private: the plan as tidy tables, its audit, and the report made from them."""
