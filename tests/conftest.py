import os
import shutil
import signal
import threading
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from public_data import INSTANCES, NAMED

REPOSITORY = Path(__file__).resolve().parent.parent

# What --quick leaves out, as parts of test ids: these start processes, wait, or search for long.
SLOW = (
    "checking/test_executable.py",
    "checking/test_search.py",
    "checking/test_worker.py",
    "io/test_damage.py",
    "lab/studies/test_released_keys.py",
    "lab/studies/test_running.py",
    "lab/gaps/test_search.py",
    "lab/polyhedra/test_limits.py",
    "io/maps/test_gis.py",
    "test_a_numeric_bug_is_found",
    "test_a_registered_method_reaches",
    "test_the_command_line_takes_it_too",
    "test_a_cross_check_draws_and_shrinks",
    "test_notebooks.py",
    "test_reproduce.py",
    "test_user_types.py",
    "test_docs.py::test_examples_run",
    "test_cli.py::test_json_is_all",
    "test_the_command_line_solves_draws_and_verifies",
    "test_awkward_problems",
    "under_any_hash_seed",
    "test_tampering",
    "test_files_repeat_themselves",
    "test_every_formulation_of_every_problem",
    "test_the_theorems_hold",
    "test_the_same_command_resumes",
    "test_a_time_limit",
    "test_larger_models_agree",
    "test_every_method_keeps_its_promise_on_awkward_input",
    "test_a_path_through_many_terminals",
    "test_a_cross_check_finds_a_forgotten_cycle",
    "test_saved_and_damaged",
    "test_the_contest_as_printed",
    "checking/test_command",
    "test_awkward_inputs",
    "test_a_planted_bug_is_found",
    "ctrl_c",
    "milp/test_interrupts.py",
    "test_no_mutation_proves",
    "test_no_file_passes",
    "test_weakened_formulations",
    "test_a_study_shows_no_bound",
)
QUICK_SWEEPS = {"TREEMIP_EXAMPLES": "3", "TREEMIP_SWEEP": "40"}


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="fewer random inputs, and no slow tests")


def pytest_configure(config):
    if config.getoption("quick"):
        for name, size in QUICK_SWEEPS.items():
            os.environ.setdefault(name, size)
    settings.register_profile(
        "repeatable",
        max_examples=int(os.environ.get("TREEMIP_EXAMPLES", 30)),
        derandomize=True,
        deadline=None,
        database=None,
        suppress_health_check=list(HealthCheck),
    )
    settings.load_profile("repeatable")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    slow = {item for item in items if any(part in item.nodeid for part in SLOW)}
    for item in items:
        if "shared" in item.fixturenames:
            item.add_marker("public_data")
            slow.add(item)
    if config.getoption("quick"):
        config.hook.pytest_deselected(items=list(slow))
        items[:] = [item for item in items if item not in slow]


def required(folder):
    if not folder.is_dir():
        reason = f"the public data is not in {folder}; TREEMIP_INSTANCES names its place"
        if os.environ.get("CI") or NAMED:
            pytest.fail(reason, pytrace=False)
        pytest.skip(reason)
    return folder


@pytest.fixture(scope="session")
def shared():
    """The folder of public benchmark instances."""
    return required(INSTANCES)


@pytest.fixture(scope="session")
def shared_parent(shared):
    """The folder above that one, with real/, faults/ and families/."""
    for name in ("real", "faults", "families"):
        required(shared.parent / name)
    return shared.parent


@pytest.fixture(scope="session", autouse=True)
def ctrl_c_is_heard():
    """A run in the background starts with SIGINT ignored, and some tests send it."""
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def data():
    return REPOSITORY / "data"


@pytest.fixture
def example_folder(data, tmp_path, monkeypatch):
    """Where documented examples run: beside a copy of data/, leaving no method registered."""
    shutil.copytree(data, tmp_path / "data")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("treemip.solvers.core.table._added", [])


@pytest.fixture
def cli(capsys):
    """Runs the command line in this process, and gives its exit status, output and errors."""
    from treemip.cli import main

    def run(*arguments):
        with pytest.raises(SystemExit) as exit:
            main([str(argument) for argument in arguments])
        captured = capsys.readouterr()
        return exit.value.code or 0, captured.out, captured.err

    return run
