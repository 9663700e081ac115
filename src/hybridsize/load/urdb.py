"""A tariff from a record of OpenEI's Utility Rate Database (URDB), in its old or its new spelling."""

import json
import math
from datetime import UTC, datetime
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from hybridsize.errors import InputError, Remarks
from hybridsize.tables.documents import open_one
from hybridsize.technologies.tariff_keys import Band, Bands, Metering

Fields = dict[str, Any]  # by their names in lower case
_REMEDY = "Save one rate from OpenEI's Utility Rate Database as JSON, with all its details."
_STRUCTURES = ("energyratestructure", "demandratestructure", "flatdemandstructure")
_NOT_BILLED = {
    "coincidentratestructure": "its charge on the coincident peak",
    "demandreactivepowercharge": "its charge on reactive power",
    "demandreactpwrcharge": "its charge on reactive power",
    "fueladjustmentsmonthly": "its monthly fuel adjustments",
}


class Rates(NamedTuple):
    periods: list[Bands]
    schedule: np.ndarray  # the period, as [month, is_weekend, hour]


class Amount(NamedTuple):
    """Money for each day, month and year."""

    day: float = 0
    month: float = 0
    year: float = 0


class Record(NamedTuple):
    name: str
    energy: Rates | None
    sell_prices: list[float]  # of each period of the energy; NaN where it has none
    flat_demand: Rates | None
    timed_demand: Rates | None
    ratchet_shares: list[float]  # for each billed month
    ratchet_months: list[int]  # whose peaks count, from 1
    ratchet_months_back: int
    fixed: Amount
    minimum: Amount
    metering: Metering | None


def recognises(text: str) -> bool:
    return text.lstrip()[:1] in '{["' and any(name in text.lower() for name in _STRUCTURES)


def read_record(path: Path, remarks: Remarks) -> Record:
    fields = _fields(open_one(path).text)
    try:
        record = _record(fields, remarks)
        _remark_on(record, fields, remarks)
    except InputError:
        raise
    except (TypeError, ValueError, AttributeError, IndexError, KeyError, OverflowError):
        raise InputError(f"its rates are not laid out as a URDB record's are. {_REMEDY}") from None
    return record


def _fields(text: str) -> Fields:
    data: Any = text
    try:
        while isinstance(data, str):  # some tools save the record as one JSON string
            data = json.loads(data)
    except ValueError:
        raise InputError(f"it is not valid JSON. {_REMEDY}") from None
    data = data.get("items", data) if isinstance(data, dict) else data
    if isinstance(data, list):
        if len(data) != 1:
            raise InputError(f"it holds {len(data)} records, and a tariff is one. {_REMEDY}")
        (data,) = data
    fields = {key.lower(): value for key, value in data.items()} if isinstance(data, dict) else {}
    if not any(map(fields.get, _STRUCTURES)):
        raise InputError(f"it has no energyratestructure and no demand rates. {_REMEDY}")
    return {key: value for key, value in fields.items() if value is not None}


def _record(fields: Fields, remarks: Remarks) -> Record:
    energy, timed = (_scheduled(fields, kind) for kind in ("energy", "demand"))
    flat = None
    if periods := _periods(fields, "flatdemandstructure"):
        months = fields.get("flatdemandmonths", [0] * 12 if len(periods) == 1 else None)
        by_month = _schedule(months, "flatdemandmonths", (12,), len(periods))
        flat = Rates(periods, np.broadcast_to(by_month[:, None, None], (12, 2, 24)))
    for rates, name in ((flat, "flatdemandunit"), (timed, "demandrateunit")):
        if rates:
            _check_demand(
                rates, fields.get(name) or fields.get(f"{name}s") or fields.get("demandunits"), remarks
            )
    old_shares = fields.get("demandratchetpercentage") or 0
    shares = np.broadcast_to(np.array(fields.get("lookbackpercent") or old_shares, float), 12)
    if not ((shares >= 0) & (shares <= 1)).all():
        raise InputError(f"its ratchet is {shares.max():g}, but should be a fraction, such as 0.8 for 80%.")
    counted = [month for month, counts in enumerate(fields.get("lookbackmonths", ()), 1) if counts]
    return Record(
        name=", ".join(str(fields[key]) for key in ("utility", "name") if key in fields),
        energy=energy,
        sell_prices=[_sell_price(tiers[0]) for tiers in fields.get("energyratestructure", ())],
        flat_demand=flat,
        timed_demand=timed,
        ratchet_shares=shares.tolist(),
        ratchet_months=counted or list(range(1, 13)),
        ratchet_months_back=int(fields.get("lookbackrange") or 11),
        fixed=_amount(fields, "fixedchargefirstmeter", "fixedchargeunits", month="fixedmonthlycharge"),
        minimum=_amount(
            fields, "mincharge", "minchargeunits", month="minmonthlycharge", year="annualmincharge"
        ),
        metering=_metering(fields),
    )


def _number(value: Any) -> float:
    if not math.isfinite(number := float(value or 0)):
        raise ValueError
    return number


def _sell_price(tier: Fields) -> float:
    return math.nan if tier.get("sell") is None else _number(tier["sell"])


def _scheduled(fields: Fields, kind: str) -> Rates | None:
    if not (periods := _periods(fields, f"{kind}ratestructure")):
        return None
    names = (f"{kind}{days}schedule" for days in ("weekday", "weekend"))
    schedules = [_schedule(fields.get(name), name, (12, 24), len(periods)) for name in names]
    return Rates(periods, np.stack(schedules, axis=1))


def _schedule(given: Any, name: str, shape: tuple[int, ...], periods: int) -> np.ndarray:
    if given is None or (schedule := np.array(given, int)).shape != shape:
        raise InputError(f"its {name} should have {' × '.join(map(str, shape))} periods. {_REMEDY}")
    if (missing := schedule[(schedule < 0) | (schedule >= periods)]).size:
        raise InputError(
            f"its {name} names period {missing[0]}, but the last that has a price is {periods - 1}, counting "
            "from 0. Correct the schedule, or add that period's price."
        )
    return schedule


def _periods(fields: Fields, name: str) -> list[Bands]:
    return [_bands(tiers, f"period {k} of its {name}") for k, tiers in enumerate(fields.get(name, ()))]


def _bands(tiers: list[Fields], where: str) -> Bands:
    bands = []
    for k, tier in enumerate(tiers, 1):
        unit = str(tier.get("unit") or tiers[0].get("unit") or "kWh")
        base = unit.lower().removesuffix(" daily")
        is_last = k == len(tiers)  # it prices all the rest, whatever its `max`
        if not is_last and base not in ("kwh", "kwh/kw", "kw"):
            raise InputError(f"{where} has tiers in {unit}, which cannot be billed. Give them in kWh or kW.")
        price = _number(tier.get("rate")) + _number(tier.get("adj"))
        end = _number(tier.get("max")) or math.inf
        bands.append(Band(price) if is_last else Band(price, end, base != unit.lower(), base == "kwh/kw"))
    if any(low[2:] == high[2:] and low.up_to > high.up_to for low, high in pairwise(bands)):
        raise InputError(f"the tiers of {where} are out of order. Each `max` must be above the one before.")
    if not bands:
        raise InputError(f"{where} is empty. Give it a rate.")
    return tuple(bands)


def _check_demand(rates: Rates, unit: str | None, remarks: Remarks) -> None:
    if any(band.price < 0 for bands in rates.periods for band in bands):
        raise InputError("it has a negative demand charge, which cannot be billed. Correct the rate.")
    if (unit or "kW").lower() == "kva":
        remarks.warnings.append(
            "its demand is in kVA, and is billed at a power factor of 1. For another, give `demand_charges`."
        )
    elif (unit or "kW").lower() != "kw":
        raise InputError(f"its demand is priced in {unit}. Convert those rates to a kW of each month's peak.")


def _amount(fields: Fields, name: str, units: str, **old_names: str) -> Amount:
    amounts = {per: _number(fields.get(old)) for per, old in old_names.items()}
    if amount := _number(fields.get(name)):
        per = str(fields.get(units, "month")).rpartition("/")[2].lower()
        if per not in Amount._fields:
            raise InputError(f"its {units} is '{fields[units]}'. Write $/day, $/month or $/year.")
        amounts = {per: amount}
    if min(amounts.values()) < 0:
        raise InputError(f"its {name} is negative, which cannot be billed. Correct it.")
    return Amount(**amounts)


def _metering(fields: Fields) -> Metering | None:
    rules: dict[str, Metering] = {"net met": "net-metering", "net bil": "net-billing", "buy all": "buy-all"}
    old: Metering | None = "net-metering" if fields.get("usenetmetering") else None
    return rules.get(str(fields.get("dgrules", "")).lower()[:7], old)


def _remark_on(record: Record, fields: Fields, remarks: Remarks) -> None:
    if left_out := [what for name, what in _NOT_BILLED.items() if _has_any(fields.get(name))]:
        remarks.warnings.append(f"the bill leaves out {' and '.join(dict.fromkeys(left_out))}.")
    if (record.flat_demand or record.timed_demand) and 0 < (
        window := _number(fields.get("demandwindow"))
    ) < 60:
        remarks.warnings.append(
            f"it measures demand over {window:g} minutes. The bill uses hourly means, whose peaks are lower."
        )
    if isinstance(end := fields.get("enddate"), int | float) and 0 < end < datetime.now(UTC).timestamp():
        day = datetime.fromtimestamp(end, UTC)
        remarks.warnings.append(f"it expired on {day:%Y-%m-%d}. Check that its prices still hold.")
    if record.energy and not any(band.price for bands in record.energy.periods for band in bands):
        remarks.warnings.append("it has no rate for energy, which is then free unless `buy_price` is given.")
    if not record.metering:
        remarks.notes.append("it states no netting rule, so net-billing applies unless `metering` is given.")


def _has_any(value: Any) -> bool:
    return any(map(_has_any, value)) if isinstance(value, list) else bool(value)
