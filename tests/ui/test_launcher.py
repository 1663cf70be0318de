import socket
import subprocess
import sys
import tomllib

import pytest

from tailviz.cli import main
from tailviz.ui.launch import app_folder


def test_a_busy_port_gets_one_message(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert main(["--port", str(port), "--no-browser"]) == 2
    assert f"Port {port} is in use. Choose another with --port" in capsys.readouterr().err


def test_an_impossible_port_gets_one_message(capsys):
    assert main(["--port", "70000"]) == 2
    assert "from 1 to 65535" in capsys.readouterr().err


def test_the_settings_keep_the_dashboard_private():
    settings = tomllib.loads((app_folder() / ".streamlit" / "config.toml").read_text())
    assert settings["server"]["address"] == "127.0.0.1"
    assert settings["browser"]["gatherUsageStats"] is False
    assert settings["client"]["showErrorDetails"] == "none"


def test_home_needs_no_slow_import():
    script = f"""
import sys
from streamlit.testing.v1 import AppTest
app = AppTest.from_file({str(app_folder() / "app.py")!r}, default_timeout=120).run()
slow = {{"scipy", "arch", "statsmodels", "yfinance"}} & set(sys.modules)
print(len(app.exception), len(app.get("bidi_component")), *slow)
"""
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert result.stdout.split() == ["0", "3"]


@pytest.mark.parametrize("is_taken", [True, False])
def test_another_port_is_said_to_keep_its_work_apart(is_taken, monkeypatch, capsys):
    monkeypatch.setattr("tailviz.ui.launch.launch", lambda *_, **__: None)
    with socket.create_server(("127.0.0.1", 0)) as usual:
        monkeypatch.setattr("tailviz.cli.serve.USUAL_PORT", usual.getsockname()[1])
        if not is_taken:
            usual.close()
        assert main(["--no-browser"]) == 0
    assert ("for each port apart" in capsys.readouterr().err) == is_taken
