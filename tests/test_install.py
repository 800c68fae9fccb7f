"""Real installs with pip, offline, into scratch environments outside the checkout."""

import json
import os
import shutil
import subprocess
import sysconfig
import venv
import zipfile
from pathlib import Path

import pytest

from tests.support import ROOT

OFFLINE = ("--no-deps", "--no-build-isolation", "--no-index", "--no-cache-dir", "--quiet")


class Environment:
    """A new environment that borrows every package of this one, except prodplan."""

    def __init__(self, folder):
        self.bin, self.home = folder / "venv" / "bin", folder / "home"
        borrowed = folder / "borrowed"
        for each in (self.home, borrowed):
            each.mkdir()
        venv.create(folder / "venv", symlinks=True)
        for entry in Path(sysconfig.get_path("purelib")).iterdir():
            if "prodplan" not in entry.name:
                (borrowed / entry.name).symlink_to(entry)
        (self.site,) = (folder / "venv").glob("lib/*/site-packages")
        (self.site / "borrowed.pth").write_text(f"{borrowed}\n")

    def run(self, program, *arguments):
        env = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        env["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
        done = subprocess.run(
            [self.bin / program, *arguments], cwd=self.home, env=env, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def pip(self, command, *arguments):
        self.run(
            "python", "-m", "pip", "--disable-pip-version-check", command, *OFFLINE, *arguments
        )

    def solve_print_shop(self, method):
        if not (self.home / "print_shop.toml").exists():
            self.run("prodplan", "example", "print_shop")
        return json.loads(self.run("prodplan", "solve", "print_shop.toml", "-m", method, "--json"))


@pytest.fixture(scope="module")
def from_wheel(tmp_path_factory):
    environment = Environment(tmp_path_factory.mktemp("wheel"))
    environment.pip("wheel", ROOT)
    environment.pip("install", *environment.home.glob("*.whl"))
    return environment


def test_the_wheel_holds_every_example_and_source_file(from_wheel):
    (wheel,) = from_wheel.home.glob("*.whl")
    expected = {"prodplan/bundled/registry.toml"}
    expected |= {f"prodplan/bundled/examples/{path.name}" for path in ROOT.glob("examples/*.toml")}
    for top in (ROOT / "core", ROOT / "plugins"):
        files = (path for path in top.rglob("*") if path.is_file())
        expected |= {str(f.relative_to(top)) for f in files if "__pycache__" not in f.parts}
    assert expected - set(zipfile.ZipFile(wheel).namelist()) == set()


def test_the_wheel_and_two_outside_plugins_work_outside_the_checkout(from_wheel):
    from_wheel.run("prodplan", "new-plugin", "my-model")
    shutil.copytree(ROOT / "examples" / "prodplan-transport", from_wheel.home / "transport")
    from_wheel.pip("install", "./my-model", "./transport")
    rows = json.loads(from_wheel.run("prodplan", "list", "--json"))
    assert {row["name"]: row["package"] for row in rows if row["package"] != "prodplan"} == {
        "my-model": "prodplan-my-model",
        "transport": "prodplan-transport",
    }
    ours, *theirs = map(from_wheel.solve_print_shop, ("runs", "my-model", "transport"))
    for result in theirs:
        assert result["status"] == ours["status"] == "optimal"
        assert result["objective"] == pytest.approx(ours["objective"], rel=2e-4)
        assert result["versions"][f"prodplan-{result['method']}"] == "0.1.0"
    assert "1 passed" in from_wheel.run("python", "-m", "pytest", "my-model")


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="needs a git checkout")
def test_an_install_from_the_git_url_works_outside_the_checkout(tmp_path):
    environment = Environment(tmp_path)
    environment.pip("install", "--no-compile", f"git+{ROOT.as_uri()}")
    assert (environment.site / "prodplan" / "bundled" / "registry.toml").exists()
    assert environment.solve_print_shop("auto")["status"] == "optimal"
