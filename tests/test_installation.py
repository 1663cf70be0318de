"""What other machines need: true dependencies, a checkout that runs uninstalled, and a careful `make`."""

import ast
import os
import shutil
import subprocess
import sys
import sysconfig
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
UNINSTALLED = """
from importlib.metadata import distributions
from pathlib import Path
from streamlit.testing.v1 import AppTest

assert not list(distributions(name="tailviz"))
assert not AppTest.from_file(Path("app.py").resolve(), default_timeout=300).run().exception
app = AppTest.from_file(next(Path("pages").glob("*_Save.py")).resolve(), default_timeout=300)
app.query_params.update(models="t", start="2020-01-01")
next(button for button in app.run().button if button.label == "Build report").click().run()
assert not app.exception and not app.error, (app.exception, app.error)
assert any("report" in button.proto.label.lower() for button in app.get("download_button"))
"""


def names(requirements):
    return {canonicalize_name(Requirement(line).name) for line in requirements}


def test_what_is_declared_is_what_is_imported():
    modules = set()
    for path in (ROOT / "tailviz").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                modules.update(alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                modules.add(node.module.partition(".")[0])
    extras = {"distributed", "pyvinecopulib"}
    homes = packages_distributions()
    imported = names(homes[module][0] for module in modules - sys.stdlib_module_names - extras - {"tailviz"})
    assert imported == names(PROJECT["dependencies"])


def test_every_dependency_is_pinned_alike_for_users_and_developers():
    pins = set((ROOT / "requirements.txt").read_text().splitlines())
    assert names(PROJECT["dependencies"]) <= names(pins)
    assert pins <= set((ROOT / "requirements-dev.txt").read_text().splitlines())


def test_a_checkout_builds_a_report_without_being_installed(tmp_path):
    site, checkout = tmp_path / "site", tmp_path / "checkout"
    site.mkdir()
    for entry in Path(sysconfig.get_path("purelib")).iterdir():
        if "tailviz" not in entry.name:
            (site / entry.name).symlink_to(entry)
    for folder in ("tailviz", "pages", ".streamlit"):
        shutil.copytree(ROOT / folder, checkout / folder)
    shutil.copy(ROOT / "app.py", checkout)
    command, environment = [sys.executable, "-S", "-c", UNINSTALLED], os.environ | {"PYTHONPATH": str(site)}
    done = subprocess.run(command, cwd=checkout, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.skipif(not shutil.which("make"), reason="needs make")
@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("OLDEST=3.99", f"needs Python 3.99 or later, and {sys.executable} is"),
        ("OLDEST=3.11", "no ensurepip"),
    ],
    ids=["too old", "venv fails"],
)
def test_make_names_an_unfit_python_and_leaves_nothing_behind(tmp_path, setting, message):
    python = tmp_path / "python"
    python.write_text(
        '#!/bin/sh\nif [ "$2" = venv ]; then mkdir -p "$3/bin"; echo no ensurepip >&2; exit 1; fi\n'
        f'exec "{sys.executable}" "$@"\n'
    )
    python.chmod(0o755)
    command = ["make", "run", f"PYTHON={python}", f"VENV={tmp_path / 'venv'}", setting]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode != 0
    assert message in done.stderr
    assert not (tmp_path / "venv").exists()
