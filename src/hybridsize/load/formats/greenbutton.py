"""Green Button, the meter data of North American utilities, as XML (ESPI) or as CSV.

The XML is a feed of entries that link to each other: a MeterReading has a ReadingType, which gives the unit
and the direction, and IntervalBlocks of readings. Their times are seconds since 1970 in UTC.
"""

import io
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from xml.etree.ElementTree import Element

import numpy as np
import pandas as pd
from defusedxml import DefusedXmlException, ElementTree

from hybridsize.errors import InputError, Remarks
from hybridsize.load.formats import table
from hybridsize.load.rows import FileKeys, Rows
from hybridsize.tables import clock
from hybridsize.tables.clock import DAY, HOUR
from hybridsize.tables.documents import Document

WATTS, WATT_HOURS = 38, 72  # codes of `uom`
DELIVERED, NET = 1, 4  # codes of `flowDirection`
_WHOLE = re.compile(r"\s*-?\d+\s*")
Reading = tuple[int, int, float]  # start, seconds and value


@dataclass
class Entry:
    kind: str
    links: dict[str, list[str]]  # addresses, by their relation to the entry
    fields: dict[str, float]
    readings: list[Reading]


def recognises(document: Document) -> bool:
    head = document.head.lower()
    if head.startswith("<"):
        return "naesb.org/espi" in head or "intervalblock" in head
    headers = r"\btype\W+date\W+start time\W+end time\W+(usage|import)|time period end\W+delivered"
    return bool(re.search(headers, head[:3000]))


def read(document: Document, keys: FileKeys, remarks: Remarks) -> Rows:
    if document.head.startswith("<"):
        return _xml(document.text, keys, remarks)
    rows = table.read(document, keys, remarks)
    if (delivered := rows.table.find("delivered")) is not None:  # Southern California Edison's layout
        return replace(rows, load_columns=[delivered], likely_unit="kWh")
    kinds = rows.table.texts(rows.table.column("type"))
    if not (electric := np.array(["gas" not in kind.lower() for kind in kinds])).any():
        raise InputError("it holds the use of gas. Download the file for electricity.")
    rows = rows.where(electric)
    rows.load_columns = [at for at in [rows.table.find("usage", "import")] if at is not None]
    return rows


def _xml(text: str, keys: FileKeys, remarks: Remarks) -> Rows:
    try:
        entries = list(_entries(text))
    except DefusedXmlException:
        raise InputError("its XML defines entities, which are not read. Download it again.") from None
    except (ElementTree.ParseError, ValueError):
        raise InputError("its XML is damaged or cut short. Download it again.") from None
    frame = pd.DataFrame({f"meter {number} (kW)": kw for number, kw in enumerate(_consumption(entries), 1)})
    if frame.empty:
        raise InputError("it holds no hourly or finer readings of electricity consumed. Download those.")
    shift_h, offset = _clock(entries, int(frame.index[0]), keys, remarks)
    frame.index = pd.to_datetime(frame.index + round(shift_h * HOUR), unit="s")
    return Rows.from_frame(frame, offset)


def _entries(text: str) -> Iterator[Entry]:
    for _, element in ElementTree.iterparse(io.StringIO(text.lstrip())):
        element.tag = element.tag.rpartition("}")[2]  # utilities differ in their namespaces
        if element.tag != "entry":
            continue
        links = defaultdict(list)
        for link in element.iterfind("link"):
            links[link.get("rel", "")].append(link.get("href", "").rstrip("/"))
        for content in element.iterfind("content/*"):
            fields = {each.tag: float(each.text) for each in content if _WHOLE.fullmatch(each.text or "")}
            yield Entry(content.tag, links, fields, list(map(_reading, content.iter("IntervalReading"))))
        element.clear()


def _reading(element: Element) -> Reading:
    start, seconds = (int(element.findtext(f"timePeriod/{name}", "")) for name in ("start", "duration"))
    if not 0 <= start < 2**32:
        raise ValueError(start)
    return start, seconds, float(element.findtext("value", "").strip() or "nan")


def _consumption(entries: list[Entry]) -> list[pd.Series]:
    """Mean kW by each reading's start, for each meter of electricity delivered, or else of its balance."""
    found: dict[float, list[pd.Series]] = defaultdict(list)
    for kind, readings in _meter_readings(entries):
        start, seconds, value = np.array(readings).reshape(-1, 3).T
        fine = (seconds > 0) & (seconds <= HOUR)  # not the totals of days or months
        if kind.get("uom") in (WATTS, WATT_HOURS) and fine.any():
            kw = value[fine] * 10 ** np.clip(kind.get("powerOfTenMultiplier", 0), -12, 12) / 1000
            kw = pd.Series(
                kw * HOUR / seconds[fine] if kind["uom"] == WATT_HOURS else kw, start[fine].astype(int)
            )
            kw = kw[~kw.index.duplicated(keep="last")].sort_index()
            found[kind.get("flowDirection") or DELIVERED].append(kw)
    return found[DELIVERED] or found[NET]


def _meter_readings(entries: list[Entry]) -> Iterator[tuple[dict[str, float], list[Reading]]]:
    """Each MeterReading's ReadingType and readings. Where links are lacking, it has the entries after it."""
    kinds = [entry for entry in entries if entry.kind == "ReadingType"]
    meters = [at for at, entry in enumerate(entries) if entry.kind == "MeterReading"] or [0]
    readings: dict[int, list[Reading]] = defaultdict(list)
    for at, block in enumerate(entries):
        if block.readings:
            linked = (meter for meter in meters if _holds(entries[meter], block))
            before = max((meter for meter in meters if meter <= at), default=meters[0])
            readings[next(linked, before)] += block.readings
    for meter, own in readings.items():
        linked_kinds = [
            kind for kind in kinds if set(kind.links["self"]) & set(entries[meter].links["related"])
        ]
        following = [entry for entry in entries[meter:] if entry.kind == "ReadingType"]
        if not (possible := linked_kinds or following or kinds):
            raise InputError("it has no ReadingType, which gives the readings' unit. Download it again.")
        yield possible[0].fields, own


def _holds(meter: Entry, block: Entry) -> bool:
    addresses = [*block.links["self"], *block.links["up"]]
    return any(f"{address}/".startswith(f"{own}/") for own in meter.links["self"] for address in addresses)


def _clock(entries: list[Entry], first_s: int, keys: FileKeys, remarks: Remarks) -> tuple[float, float]:
    """Hours to add to the readings' times for local standard time, and that time's offset from UTC."""
    for entry in entries:
        if entry.kind == "LocalTimeParameters" and abs(entry.fields.get("tzOffset", DAY)) <= 14 * HOUR:
            return entry.fields["tzOffset"] / HOUR, entry.fields["tzOffset"] / HOUR
    # A utility's day starts at local midnight, so a file that starts at midnight UTC may be in local time.
    from_midnight = first_s % DAY == 0
    if keys.timezone:
        offset = clock.standard_offset(keys.timezone, pd.Timestamp(first_s, unit="s").year)
        return 0 if from_midnight else offset, offset
    if from_midnight:
        remarks.warnings.append(
            "it names no zone and starts at midnight UTC, so its times may be local ones. They are read as "
            "UTC. If the load is then busiest at the wrong hour, give its `timezone`, and they are read as "
            "local."
        )
    return 0, 0
