"""A design's bill of quantities: what to buy, at what price, and when to replace it."""

from collections.abc import Iterator

import numpy as np

from hybridsize.finance.streams import lots
from hybridsize.model import offers, round_up
from hybridsize.model.design import Designs
from hybridsize.model.figures import Figures
from hybridsize.model.problem import Problem
from hybridsize.results.columns import Row


def bill(problem: Problem, design: Designs, figures: Figures) -> Iterator[Row]:
    """For a batch of one design. Existing units have their own row. The totals add up to `capex`."""
    chosen = offers.read(problem.choices)
    for lot in lots(problem, design, figures):
        unit, worn_a_year = lot.unit, max(lot.wear, lot.unit.calendar_wear)
        row = {
            "item": lot.name,
            "option": chosen.get(lot.name, ""),
            "existing": int(bool(lot.existing)),
            "count": lot.number,
            "size": unit.size,
            "size_unit": unit.size_unit,
            "total": lot.number * lot.unit_price,
            "life_years": 1 / worn_a_year if worn_a_year else np.nan,
            "replacement_price": unit.unit_replacement,
            # A replacement at time t falls in year ⌈t⌉. A year with several is named once.
            "replacement_years": "; ".join(f"{year:.0f}" for year in np.unique(round_up(lot.replaced))),
        }
        if not lot.existing:
            row |= {"price_per_unit": unit.capex, "price_per_size": getattr(unit, unit.by_size["capex"])}
        if not lot.existing or lot.is_replaced_at_once:
            row["unit_price"] = lot.unit_price
        yield row
    if fixed := problem.costs.economics.fixed_capex:
        yield {"item": "project", "count": 1, "existing": 0, "unit_price": fixed, "total": fixed}
    if price := problem.costs.economics.capex_per_connection:
        count = problem.setup.new_connections[0]
        yield {
            "item": "connections",
            "count": count,
            "existing": 0,
            "unit_price": price,
            "total": count * price,
        }
