import json
import re
from string import Formatter

import numpy as np
import pandas as pd
import pytest

from hybridsize.notes import AUTHOR, Kind, Note
from hybridsize.report import notes as for_reader
from hybridsize.results import files, financing, rows
from hybridsize.results.columns import KEY
from hybridsize.study.schema import Search
from tests.model.made_up import problem_of

TOO_STRICT = Note(
    Kind.TOO_STRICT_TOGETHER,
    restrictions=[
        Note(Kind.CONSTRAINT, name="the budget", key="max_capex", limit=np.float64(900)),
        Note(Kind.BOUND, part="pv", key="max_count", count=np.int64(5)),
    ],
)
STEPS = Note(
    Kind.STEPS, steps=[Note(Kind.STEP, step=1000, part="pv"), Note(Kind.STEP, step=2, part="battery")]
)


@pytest.mark.parametrize(
    ("note", "to_author", "to_reader"),
    [
        (
            Note(Kind.ON_MAX_COUNT, part="roof_east", count=30),
            "n_roof_east is on its bound, max_count 30: a higher one may cost less.",
            "The number of roof east units is the most that the study allows, 30: a higher bound may cost "
            "less.",
        ),
        (
            Note(Kind.INFEASIBLE, limit=0.01, cause=TOO_STRICT),
            "No design meets max_lpsp 1%: the budget (max_capex = 900) and components.pv.max_count = 5 are "
            "too strict together.",
            "No design keeps the unmet load within 1%: the budget (900) and the upper bound on PV units = 5 "
            "are too strict together.",
        ),
        (
            STEPS,
            "The automatic step is 1,000 for n_pv, 2 for n_battery. Counts in between were not tried.",
            "The numbers of units were tried in steps of 1,000 for PV and 2 for battery.",
        ),
        (
            Note(Kind.TEXT, text="Check components.battery.initial_soc."),
            "Check components.battery.initial_soc.",
            "Check “battery initial state of charge”.",
        ),
    ],
)
def test_a_stored_note_is_worded_for_the_author_and_for_the_reader(note, to_author, to_reader):
    restored = Note.restored(*note.stored())
    assert (restored, str(restored), for_reader.in_words([restored])) == (note, to_author, to_reader)


@pytest.mark.parametrize("text", ["daily_kwh.csv: 'max_lpsp' of my_site is empty.", "[a|b] {0} {text}"])
def test_what_the_user_typed_stays_as_it_is(text):
    note = Note(Kind.TEXT, text=text)
    assert str(note) == for_reader.in_words([note]) == text


@pytest.mark.parametrize("kind", Kind)
def test_no_wording_shows_the_reader_a_key(kind):
    fields = {name: spec for _, name, spec, _ in Formatter().parse(kind.wording) if name}
    values = {
        name: 1 if re.search(r"percent|[fg%]$|^,$", spec) else ["x"] if spec.strip() in "and, or" else "x"
        for name, spec in fields.items()
    }
    values |= {name: "x" for name in ("part", "key") if name in fields}
    assert not re.search(r"[_\[\]{}|]|components\.", for_reader.in_words([Note(kind, **values)]))


def test_the_severity_decides_where_a_note_is_shown():
    notes = [Note(Kind.GIVEN), STEPS, Note(Kind.TEXT, text="Look out.")]
    assert AUTHOR.sentences(notes) == f"{STEPS} Look out."
    assert for_reader.warning(notes) == "Look out."
    assert for_reader.statement(notes) == for_reader.in_words([STEPS])


def test_a_row_s_notes_come_back_from_the_folder(tmp_path):
    key = {"site": "=007", "system": "diesel", "scenario": "base"}
    problem = problem_of("diesel", goal={"max_capex": 4000}, diesel={"min_count": 1, "max_count": 1})
    sized = rows.designed([problem], [1 / 3], Search(), key, ['A "gap".'])["sized"]
    tables = financing.finished(json.loads(json.dumps(sized)), financing.Terms())
    for name, header in {"notes": tables["notes"][0], "rows": (*KEY, "status", "note")}.items():
        files.write(
            tmp_path / f"{name}.csv", header, files.lines(tables.get(name, tables["summary"]), header)
        )

    stored, row = files.StoredNotes(tmp_path), files.read(tmp_path / "rows.csv").iloc[0]

    _, missed, warned = stored.of(row)
    assert stored.is_given(pd.DataFrame([row])).item() and warned == Note(Kind.TEXT, text='A "gap".')
    assert [missed.values[name] for name in ("key", "value", "limit")] == ["max_capex", 5000, 4000]
    assert stored.of(row, "baseline") == (Note(Kind.TEXT, text=row["note"]),)  # it has only the sentences


def test_a_release_s_results_have_their_sentences_as_notes(tmp_path):
    stored, key = files.StoredNotes(tmp_path), dict.fromkeys(KEY, "")
    sized, failed = (key | {"status": status, "note": "Look out."} for status in ("optimal", "failed"))
    assert [for_reader.warning(stored.of(row)) for row in (sized, failed)] == ["Look out."] * 2
    assert stored.of(sized | {"note": ""}) == () and not stored.is_given(pd.DataFrame([sized])).item()
