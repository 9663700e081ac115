"""What is refused, or announced, before any work."""

import errno
import os
import sys
from pathlib import Path

import pytest

from hybridsize import InputError, cli, files, launch
from hybridsize.study.resolve import read_study
from hybridsize.workflow import progress
from hybridsize.workflow.run import Run, from_command_line


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (
            {"optimizers": {"pso": {"iterations": 10**9}}},
            "iterations: should be less than or equal to 1000000",
        ),
        (
            {"optimizers": {"pso": {"population": 10**6}}},
            "population: should be less than or equal to 100000",
        ),
        ({"optimizers": {"pso": {"population": 10**5}}, "runs": 100}, "5,000,000 at most"),
        ({"optimizers": {"pso": {"iterations": 10**6}}, "runs": 100}, "Lower `runs` or `iterations`"),
        ({"optimizers": "pso", "budget": 10**9}, "Lower `runs` or `budget`"),
    ],
)
def test_a_search_too_large_for_memory_is_refused(write_study, keys, message):
    with pytest.raises(InputError, match=message):
        Run(from_command_line([write_study(**keys)], {}))


def test_a_long_run_first_says_how_much_work_it_is(write_study, capsys):
    assert progress.workload(read_study(write_study()), {}) == []
    search = {"optimizers": {"exact": None, "pso": {"population": 100, "iterations": 999}}, "runs": 30}
    run = Run(from_command_line([write_study(max_lpsp=[0, 0.01], **search)], {}))

    run.start()
    run.fail()

    assert capsys.readouterr().out.splitlines() == [
        "This study has 2 sizing problems: 1 site x 1 system x 1 scenario x 2 LPSP limits.",
        "Its metaheuristics make 60 runs, and simulate 6,000,000 designs or more.",
    ]


def failing(monkeypatch, error, when=lambda path: True):
    """No permission stops root, as whom tests often run."""
    real = Path.touch

    def touch(path):
        if when(path):
            raise error
        real(path)

    monkeypatch.setattr(Path, "touch", touch)


def test_a_folder_that_is_read_only_gets_a_remedy(write_study, monkeypatch, capsys):
    study = write_study()
    failing(monkeypatch, OSError(errno.EROFS, "Read-only file system"))

    with pytest.raises(SystemExit):
        cli.main(["run", str(study)])
    with pytest.raises(SystemExit):
        Run(from_command_line([study], {})).start()

    here, results = capsys.readouterr().err.splitlines()
    assert "nothing can be written in" in here and "from one of your own" in here
    assert str(Path("results/study")) in results


def test_a_path_too_long_for_windows_is_refused_before_any_job(write_study, monkeypatch, capsys, tmp_path):
    monkeypatch.setattr(files, "_WINDOWS_PATH", limit := len(str(tmp_path)) + 120)
    failing(monkeypatch, FileNotFoundError(), lambda path: len(str(path.absolute())) > limit)
    Path(".snakemake").mkdir()

    run = Run(from_command_line([write_study(name="a-name-of-usual-size")], {}))
    run.start()
    run.fail()
    with pytest.raises(SystemExit):
        Run(from_command_line([write_study(name="n" * 60)], {})).start()

    assert "shorter `name`" in capsys.readouterr().err


def test_snakemakes_chatter_does_not_go_through_the_consoles_own_stream(tmp_path):
    """On Windows that stream dies when its descriptor is no longer a console. tests/wine.sh tries that."""
    console = sys.stderr
    with (tmp_path / "chatter").open("wb") as chatter, launch._stderr_to(chatter):
        assert sys.stderr is not console
        print("São Tomé", file=sys.stderr)
        os.write(2, b"a job")
    assert sys.stderr is console
    assert (tmp_path / "chatter").read_text("utf-8") == "São Tomé\na job"
