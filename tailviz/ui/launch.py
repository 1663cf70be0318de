"""Start Streamlit on TailViz's pages."""

from pathlib import Path

from streamlit.web.cli import main


def app_folder() -> Path:
    """The folder of `app.py`, `pages/` and the theme: inside an installed package, or the checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / "_app" if (package / "_app").is_dir() else package.parent


def launch(port: int | None, open_browser: bool) -> None:
    """Serve until interrupted. Without a port, Streamlit takes the first free one."""
    # The settings beside app.py, loopback among them, outrank the user's other Streamlit files.
    arguments = ["run", str(app_folder() / "app.py")]
    if port is not None:
        arguments.append(f"--server.port={port}")
    if not open_browser:
        arguments.append("--server.headless=true")
    main(arguments, prog_name="streamlit", standalone_mode=False)
