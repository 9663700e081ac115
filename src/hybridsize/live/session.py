"""The one study that a server works on: what the page asks of it, and the thread that keeps its answer new.

The page's state is a few named parts. Each is sent again when it changes.
"""

import logging
import math
import os
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from hybridsize.errors import InputError
from hybridsize.keys import listed, number_in
from hybridsize.live import panels
from hybridsize.live.draft import Draft, Edit
from hybridsize.live.editing import ABSENT, value_at
from hybridsize.live.form import Form
from hybridsize.live.memory import Memory
from hybridsize.live.sizing import Found, Readings, Sizing, shown_limit
from hybridsize.model import offers
from hybridsize.report import notes
from hybridsize.report.blocks import render
from hybridsize.results.columns import Row
from hybridsize.stages import download
from hybridsize.study.resolve import Resolved, name_of, resolve
from hybridsize.study.schema import optimizer_keys, parts_of
from hybridsize.workflow.console import explained

KINDS = ("village", "business", "island")
SAMPLES = {
    "Miami": "pvlib:12839.tm2",
    "Greensboro": "pvlib:723170TYA.CSV",
    "Sand Point": "pvlib:703165TY.csv",
}
_LAST_LINES = 30


class _Superseded(Exception):
    """A newer move has come."""


class Session:
    def __init__(self, path: Path) -> None:
        self.draft = Draft(path)
        self.move = 0  # counts the changes that need a new answer
        self.revision = 0  # counts the changes of the parts
        self._parts: dict[str, tuple[int, Any]] = {}
        self._lock = threading.Condition()
        self._site, self._mistake, self._limit = "", "", 0.01
        self._study: Resolved | None = None
        self._form: Form | None = None
        self._may_download = self._is_closed = False
        self._shown: Row | None = None
        self._pinned: Row | None = None
        self._freeing: list[Edit] = []  # what lets a plant that is kept vary again
        self._run: subprocess.Popen[str] | None = None
        self.report: Path | None = None
        # Only the thread uses these.
        self._working_on = 0
        self._readings, self.memory = Readings(), Memory(self._check)
        self._earlier: dict[str, Found] = {}
        self._drawn: dict[str, Any] = {}
        with self._lock:
            self._moved()
        threading.Thread(target=self._work, daemon=True).start()

    def since(self, revision: int) -> dict[str, Any]:
        with self._lock:
            parts = {name: value for name, (changed, value) in self._parts.items() if changed > revision}
            return parts | {"revision": self.revision}

    def ask(self, action: str, **given: Any) -> None:
        """Do one of ACTIONS."""
        with self._lock:
            try:
                ACTIONS[action](self, **given)
            finally:
                self._publish_study()

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            self.move += 1
            self._lock.notify()
        if self._run and self._run.poll() is None:
            self._run.terminate()

    # What the page asks.

    def start(self, kind: str) -> None:
        if self.draft.text or kind not in KINDS:
            raise InputError("there is a study already. Reload the page.")
        self.draft.replace(render("start.yaml", kind=kind) + "\n")
        self._moved()

    def set(self, values: dict[str, str]) -> None:
        """`values` has what was typed in some fields."""
        edits: list[Edit] = []
        for key, text in values.items():
            if not (field := self.form.fields.get(key)):
                raise InputError(f"the study has no field {key} now. Reload the page.")
            value = field.read(text)
            edits += self._limits_with(value) if key == "max_lpsp" else [(field.words, value)]
            weather = self.form.place_of("weather")
            is_sample = weather and value_at(self.draft.data, weather) in SAMPLES.values()
            if key in ("latitude", "longitude") and is_sample:  # which is another place's
                edits.append((weather, ABSENT))
        self._edit(edits)

    def use_sample(self, name: str) -> None:
        keys = {"weather": SAMPLES[name], "latitude": ABSENT, "longitude": ABSENT}
        self._edit([(self.form.place_of(key), value) for key, value in keys.items()])

    def fetch(self) -> None:
        """Nothing is downloaded until the user asks, since a position changes with each digit typed."""
        self._moved(may_download=True)

    def use_file(self, kind: str, name: str, content: bytes) -> None:
        if kind not in ("weather", "load") or not self.form.place_of(kind):
            raise InputError("this site's files are named in the table of sites. Change them there.")
        self._edit([(self.form.place_of(kind), self.draft.store(name, content))])

    def describe_load(self) -> None:
        self._edit([(self.form.place_of("load"), {"shape": "village", "daily_kwh": 100})])

    def convert(self, currency: str, rate: str) -> None:
        """Write every price in another currency, those left to their defaults too."""
        if not self._study or len(self._study.sites) > 1 or self._study.settings.scenarios:
            raise InputError("prices can be converted only in a valid study of one site with no scenarios.")
        if not currency.strip() or not (factor := number_in(rate)) or factor < 0:
            raise InputError("give the currency's name, and how many of it make one of the present currency.")
        prices = [
            each for each in self.form.fields.values() if each.is_money and each.default not in ("", "0")
        ]
        if odd := [each.key for each in prices if each.number is None]:
            raise InputError(
                f"{odd[0]} is not one number, and cannot be converted here. Change it in the file."
            )
        edits = [(each.words, float(f"{(each.number or 0) * factor:.6g}")) for each in prices]
        self._edit([*edits, (self.form.place_of("economics", "currency"), currency.strip())])

    def choose_site(self, name: str) -> None:
        self._site, self._pinned = name, None
        self._moved()

    def pin(self) -> None:
        self._pinned = None if self._pinned else self._shown
        self._moved()

    def keep(self) -> None:
        """Write the pinned plant's counts into the study, or take them out again."""
        if self._freeing or not (row := self._pinned) or not self._study:
            self._edit(self._freeing)
            self._freeing = []
            return
        units, chosen = (
            self._study.sites[self._site].setups["base"].components.counted,
            offers.read(row["choices"]),
        )
        edits: list[Edit] = [(("systems",), [row["system"]])]
        for name, unit in units.items():
            if name in parts_of(row["system"]) or getattr(unit, "count", None) == "search":
                edits.append((self.form.place_of("components", name, "count"), int(row[f"n_{name}"])))
            others = unit.options.keys() - {chosen[name]} if name in chosen else ()
            edits += [(self.form.place_of("components", name, "options", other), ABSENT) for other in others]
        freeing = [(words, value_at(self.draft.data, words)) for words, _ in edits]
        self._edit(edits)
        self._freeing = freeing

    def undo(self) -> None:
        self.draft.undo()
        self._freeing = []
        self._moved()

    def reload(self) -> None:
        self.draft.reload()
        self._freeing = []
        self._moved()

    def save(self, overwrites: bool = False) -> None:
        if not self.draft.text:
            raise InputError("there is no study to save yet.")
        self.draft.save(overwrites)

    def run(self) -> None:
        """Save the study, and run the workflow on it."""
        if self._run and self._run.poll() is None:
            raise InputError("the report is being made already.")
        optimizers = optimizer_keys(self.draft.data.get("optimizers") or {})
        if any(isinstance(keys, dict) and "file" in keys for keys in optimizers.values()):
            raise InputError(
                "this study plugs in an optimizer, and the page runs no code. Use `hybridsize run`."
            )
        self.save()
        self._run = subprocess.Popen(
            [sys.executable, "-P", "-m", "hybridsize", "run", str(self.draft.path)],
            cwd=self.draft.folder,
            env=os.environ | {"PYTHONIOENCODING": "utf-8"},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
        )
        self._publish(report={"status": "running", "lines": []})
        report = self.draft.folder / "results" / name_of(self.draft.data, self.draft.path) / "report.html"
        threading.Thread(target=self._follow, args=(self._run, report), daemon=True).start()

    @property
    def form(self) -> Form:
        if not self._form:
            raise InputError(self._mistake or "there is no study yet.")
        return self._form

    def _limits_with(self, value: Any) -> list[Edit]:
        """The page shows one of a study's limits, and leaves the others."""
        written, shown = self.draft.data.get("max_lpsp"), self.form.fields["max_lpsp"].number
        limits = (
            listed(written) if written is not None else self._study.settings.max_lpsp if self._study else []
        )
        if value is ABSENT or number_in(value) is None or not 0 <= (number_in(value) or 0) < 1:
            if len(limits) > 1:
                raise InputError("max_lpsp: give a percentage from 0 to below 100.")
            return [(("max_lpsp",), value)]
        others = [each for each in limits if abs(100 * (number_in(each) or 0) - (shown or 0)) > 1e-9]
        if len(limits) > 1:
            return [(("max_lpsp",), [*others, value]), (("report", "max_lpsp"), value)]
        return [(("max_lpsp",), value), (("report", "max_lpsp"), ABSENT)]

    def _edit(self, edits: list[Edit]) -> None:
        if not all(words for words, _ in edits):
            raise InputError("the table of sites holds that key. Change it there.")
        self.draft.edit(edits)
        self._moved()

    def _moved(self, may_download: bool = False) -> None:
        """Check the study as it now is, and start on its answer."""
        data, folder = self.draft.data, self.draft.folder
        self.move, self._may_download, self._study, self._mistake = self.move + 1, may_download, None, ""
        self._form = None
        if data:
            try:
                self._study = resolve(data | {"name": name_of(data, self.draft.path)}, folder)
            except (InputError, OSError) as error:
                self._mistake = explained(error)
            names = self._site_names()
            self._site = self._site if self._site in names or not names else names[0]
            self._limit = shown_limit(self._study) if self._study else self._limit
            with suppress(InputError):  # too little of the study is right to have fields
                self._form = Form(data, folder, self._study, self._site, self._limit)
                self._form.mark(self._mistake)
                self._publish(form=[group.as_data() for group in self._form.groups])
        if self._mistake:
            self._publish(answer=_stopped("Check the study", self._mistake))
        else:
            self._publish(answer={"verdict": "stale", "words": "Updating…"})
        self._publish_study()
        self._lock.notify()

    def _site_names(self) -> list[str]:
        written = self.draft.data.get("sites")
        return list(self._study.sites if self._study else written if isinstance(written, dict) else ())

    def _publish_study(self) -> None:
        draft, study = self.draft, self._study
        site = study.sites[self._site].site if study else None
        weather = self._form.place_of("weather") if self._form else ()
        written = value_at(draft.data, weather) if weather else None
        self._publish(
            move=self.move,
            sites=self._site_names(),
            study={
                "file": draft.path.name,
                "is_new": not draft.text,
                "is_saved": draft.is_saved,
                "can_undo": draft.can_undo,
                "site": self._site,
                "is_in_table": not weather,
                "sample": next((name for name, path in SAMPLES.items() if path == written), ""),
                "has_load_file": bool(site and any(load.file for load in site.loads)),
                "is_pinned": bool(self._pinned),
                "is_kept": bool(self._freeing),
                "cautions": list(map(notes.in_words, study.cautions)) if study else [],
            },
        )

    def _publish(self, **parts: Any) -> None:
        with self._lock:
            for name, value in parts.items():
                if name not in self._parts or self._parts[name][1] != value:
                    self.revision += 1
                    self._parts[name] = self.revision, value

    def _follow(self, run: "subprocess.Popen[str]", report: Path) -> None:
        lines: list[str] = []
        with run:
            for line in run.stdout or ():
                lines = [*lines, line.rstrip()][-_LAST_LINES:]
                self._publish(report={"status": "running", "lines": lines})
        self.report = None if run.returncode else report
        self._publish(report={"status": "failed" if run.returncode else "done", "lines": lines})

    # The thread.

    def _work(self) -> None:
        while True:
            with self._lock:
                self._lock.wait_for(lambda: self.move != self._working_on)
                if self._is_closed:
                    return
                self._working_on, study, site, pinned = self.move, self._study, self._site, self._pinned
            try:
                try:
                    if study and self._has_weather(study, site):
                        self._answer(study, site, pinned)
                except (InputError, OSError) as error:
                    self._show(answer=_stopped("No design", explained(error)))
                except _Superseded:
                    raise
                except Exception as error:  # the page must not wait for ever on a fault of ours
                    logging.getLogger("hybridsize").exception("The design could not be made.")
                    self._show(
                        answer=_stopped("Failed", f"hybridsize failed: {error!r}. The terminal has more.")
                    )
            except _Superseded:
                continue

    def _check(self) -> None:
        if self.move != self._working_on:
            raise _Superseded

    def _show(self, **parts: Any) -> None:
        with self._lock:
            self._check()
            self._publish(**parts)

    def _has_weather(self, study: Resolved, name: str) -> bool:
        site = study.sites[name].site
        if not site or not site.downloads or name not in download.wanted(study):
            return True
        self._drawn.clear()
        self._show(weather="", load="")
        if not self._may_download:
            text = "There is no weather for this place yet. Download it, or drop a file on the first step."
            self._show(answer=_stopped("Needs weather", text) | {"can_download": True})
            return False
        try:
            download.of_site(
                download.request(site),
                study.settings.nasa_power,
                lambda text: self._show(answer=_stopped("Downloading…", text) | {"verdict": "searching"}),
            )
        except InputError as error:
            self._show(answer=_stopped("The download failed", str(error)) | {"can_download": True})
            return False
        return True

    def _answer(self, study: Resolved, name: str, pinned: Row | None) -> None:
        self._draw("weather", lambda: self._readings.weather(study, name), panels.of_weather)
        self._draw("load", lambda: self._readings.load(study, name), panels.of_load)
        sizing = Sizing(study, name, self._readings, self.memory)
        pinned = pinned and sizing.priced(pinned)
        found = {system: sizing.best_known(system, self._earlier.get(system)) for system in sizing.systems}
        for system in [*sorted(found, key=lambda system: found[system].row["tac"]), ""]:
            self._earlier = {key: each for key, each in found.items() if each.answer.design is not None}
            row = sizing.cheapest(found)
            with self._lock:
                self._show(answer=panels.headline(sizing, row, not system, pinned))
                self._shown = None if math.isnan(row["tac"]) else row
            if system:
                found[system] = sizing.proven(system)
        self._show(design={"html": panels.of_design(sizing, found), "move": self._working_on})

    def _draw(self, part: str, read: Callable[[], Any], draw: Callable[[Any], str]) -> None:
        """A series is drawn when it is new. If it cannot be read, the reason stands in its place."""
        drawn = self._drawn.pop(part, ABSENT)
        try:
            series = read()
        except InputError as error:
            self._show(**{part: render("problem.html", text=str(error))})
            raise
        if series is not drawn:
            self._show(**{part: draw(series)})
        self._drawn[part] = series


def _stopped(words: str, text: str) -> dict[str, Any]:
    return {"verdict": "failed", "words": words, "html": render("problem.html", text=text)}


ACTIONS: dict[str, Callable[..., None]] = {
    action.__name__: action
    for action in (
        *(
            Session.start,
            Session.set,
            Session.use_sample,
            Session.fetch,
            Session.use_file,
            Session.describe_load,
        ),
        *(Session.convert, Session.choose_site, Session.pin, Session.keep, Session.undo, Session.reload),
        *(Session.save, Session.run),
    )
}
