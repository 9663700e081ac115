"""The results of a study of many sites, made by repeating the sites of a small one."""

import json

from tests.report import study


def multiply(folder, count, west=-3.0, south=4.5):
    """Add sites until there are `count`, all on a lattice. The k-th costs 1 + k / count times its model."""
    provenance = study.provenance(folder)
    sites = provenance["study"]["sites"]
    first = list(sites)
    added = {f"village {k}": k for k in range(len(first), count)}
    sites |= {name: sites[first[k % len(first)]] for name, k in added.items()}
    (folder / "provenance.json").write_text(json.dumps(provenance))

    def repeated(rows):
        yield from rows
        own = [[row for row in rows if row["site"].removeprefix("'") == name] for name in first]
        for name, k in added.items():
            yield from (_dearer(row, 1 + k / count) | {"site": name} for row in own[k % len(first)])

    def placed(rows):
        side = round(count**0.5)
        for k, row in enumerate(repeated(rows)):
            longitude = (west + k % side * 8 / side + 180) % 360 - 180
            yield row | {"latitude": south + k // side * 6 / side, "longitude": longitude}

    study.edit(folder, "summary", repeated)
    study.edit(folder, "sites", placed)


def _dearer(row, factor):
    costs = (name for name in ("tac", "lcoe", "capex") if row.get(name))
    return row | {name: f"{float(row[name]) * factor:.12g}" for name in costs}
