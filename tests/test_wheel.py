import os
import subprocess
import sys
import zipfile
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder

ROOT = Path(__file__).parent.parent


def test_the_wheel_carries_every_resource_and_runs_outside_the_checkout(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "site")

    def files(folder):
        return {path.relative_to(folder) for path in folder.rglob("*.*")}

    assert files(tmp_path / "site" / "reefgui" / "resources") == files(ROOT / "resources")
    environment = {**os.environ, "PYTHONPATH": str(tmp_path / "site")}
    command = [sys.executable, "-m", "reefgui", "models"]
    assert "coral-delay" in subprocess.check_output(command, cwd=tmp_path, env=environment, text=True)
