"""The `hybridsize` command."""

import argparse
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import hybridsize
from hybridsize import launch
from hybridsize.errors import InputError, about
from hybridsize.files import SHIPPED, atomic
from hybridsize.workflow.console import mistakes_exit, say

_SCHEMA_FILE = "hybridsize.schema.json"


def main(argv: Sequence[str] | None = None) -> None:
    parser = _parser()
    args, options = parser.parse_known_args(argv)
    args.options = options
    if args.options and args.command not in (_run, _archive):
        parser.error(f"unknown arguments: {' '.join(args.options)}")
    try:
        with mistakes_exit():
            args.command(args)
    except KeyboardInterrupt:
        sys.exit(130)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="hybridsize", description="Size PV, wind, battery, diesel and grid systems at least cost."
    )
    parser.add_argument("--version", action="version", version=hybridsize.__version__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def add(command: Callable[[argparse.Namespace], None], name: str) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=command.__doc__, description=command.__doc__, allow_abbrev=False)
        sub.set_defaults(command=command)
        return sub

    serve = add(_serve, "serve")
    serve.add_argument("study", type=Path, nargs="?", help="the study file (default: study.yaml, new or not)")
    serve.add_argument("--port", type=int, default=0, metavar="N", help="default: any free one")
    serve.add_argument("--no-browser", action="store_true", help="only print the address")
    add(_init, "init").add_argument("folder", type=Path)
    run = add(_run, "run")
    inspect = add(_inspect, "inspect")
    inspect.add_argument("file", type=Path)
    inspect.add_argument("keys", nargs="*", metavar="KEY=VALUE", help="such as column=Usage or unit=kWh")
    archive = add(_archive, "archive")
    archive.add_argument("-o", "--output", type=Path, help="the zip file to write (default: NAME.zip)")
    verify = add(_verify, "verify")
    verify.add_argument("archive", type=Path)
    verify.add_argument("--allow-code", action="store_true", help="run an optimizer that it plugs in")
    for sub in (run, archive):
        sub.add_argument("study", type=Path, help="the study file")
        sub.epilog = "Further options, such as --dry-run, go to Snakemake, whose own output is then shown."
    for sub in (run, archive, verify):
        sub.add_argument("-c", "--cores", metavar="N", help="jobs at a time (default: all cores)")
    return parser


def _serve(args: argparse.Namespace) -> None:
    """Open a page on which to set up a study, and watch its design follow each change."""
    from hybridsize.live import server

    server.serve(args.study or Path("study.yaml"), args.port, opens_browser=not args.no_browser)


def _init(args: argparse.Namespace) -> None:
    """Write a short, commented study that runs as it is, and its JSON Schema for your editor."""
    from hybridsize import json_schema

    path = args.folder / "study.yaml"
    if args.folder.is_file():
        raise InputError(f"{args.folder} is a file. Give the name of a folder.")
    if path.exists():
        raise InputError(f"{path} exists already, and is left as it is. Choose another folder.")
    name = re.sub(r"[^\w-]+", "-", args.folder.resolve().name)[:80].strip("-") or "study"
    template = (SHIPPED / "config" / "template.yaml").read_text("utf-8")
    study = template.replace("my-study", json.dumps(name, ensure_ascii=False), 1)
    with atomic(args.folder / _SCHEMA_FILE) as draft:
        draft.write_text(json.dumps(json_schema.of_study()), "utf-8")
    with atomic(path) as draft:
        draft.write_text(f"# yaml-language-server: $schema=./{_SCHEMA_FILE}\n{study}", "utf-8")
    quoted = subprocess.list2cmdline([path]) if os.name == "nt" else shlex.quote(str(path))
    say(f"Wrote {path}. Run it with:\n  hybridsize run {quoted}")


def _run(args: argparse.Namespace) -> None:
    """Run a study. Results go to results/NAME/ in the current folder."""
    launch.workflow(args.study, args.cores, args.options)


def _inspect(args: argparse.Namespace) -> None:
    """Say how a weather, load or tariff file is understood, or why it is not."""
    from hybridsize.inspection import describe
    from hybridsize.study import document

    keys: dict[str, Any] = {}
    for word in args.keys:
        key, equals, value = word.partition("=")
        if not equals:
            raise InputError(f"'{word}' is not KEY=VALUE. Give one file, and then keys such as unit=kWh.")
        outer, dot, inner = key.partition(".")
        with about(word):
            keys[outer] = keys.get(outer, {}) | {inner: value} if dot else document.parse(value)
    say(describe(args.file, **keys))


def _archive(args: argparse.Namespace) -> None:
    """Run a study, and pack it with its inputs and results into one zip file."""
    from hybridsize.archives import pack

    results = launch.results_of(args.study, args.options)
    output = args.output or Path(f"{results.name}.zip")
    pack.require_replaceable(output, args.study)
    launch.workflow(args.study, args.cores, args.options, ["archive"])
    if not launch.is_dry_run(args.options):
        kept = pack.save(results, output, args.study)
        say(f"  {output}")
        if kept:
            say(f"The archive that was there is kept as {kept}")


def _verify(args: argparse.Namespace) -> None:
    """Run an archive again, offline and from its own contents, and compare the results."""
    from hybridsize.archives import FORMAT, verify

    with tempfile.TemporaryDirectory(prefix="hybridsize-") as temporary:
        # Apart, so that nothing in the archive lies where Snakemake or Python looks for settings or code.
        held, work = Path(temporary, "archive"), Path(temporary, "work")
        with about(args.archive.name):
            archive_format, altered = verify.unpack(args.archive, held)
            for complaint in altered:
                say(complaint)
            study = verify.confined_study(held, args.allow_code)
        tables = launch.tables_in(work, study, args.cores)
        found = verify.compare(held / "results", tables, archive_format)
        changed = verify.changed_versions(held / "results", tables)
    for line in (*found.losses, *found.differences, *found.unchecked):
        say(line)
    if altered or found.losses or found.differences:
        for name, (then, now) in changed.items():
            say(f"{name} was {then}, and is {now} here.")
        if archive_format < FORMAT or "hybridsize" in changed:
            say("Another release made it. The manual's docs/upgrading.md says which results have changed.")
        raise InputError(
            f"{args.archive.name} does not verify. Altered files: {len(altered)}. "
            f"Faulty tables: {len(found.losses)}. Rows that differ: {len(found.differences)}."
        )
    say(
        f"{args.archive.name} verifies: all {found.rows:,} rows came out again, "
        f"counts exactly and figures within {verify.TOLERANCE:g}."
    )
