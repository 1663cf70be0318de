"""`tailviz` with no command: the dashboard."""

import argparse
import errno
import os
import socket
from pathlib import Path

from tailviz.errors import TailVizError

LOOPBACK = "127.0.0.1"


def add_serve_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--port", type=int, metavar="N", help="the dashboard's port (default: the first free one from 8501)"
    )
    parser.add_argument("--no-browser", action="store_true", help="start the dashboard without opening it")


def app_folder() -> Path:
    """The folder of `app.py`, `pages/` and the theme: inside an installed package, or the checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / "_app" if (package / "_app").is_dir() else package.parent


def serve(args: argparse.Namespace) -> int:
    """Run the dashboard until it is interrupted."""
    # The settings beside app.py, loopback among them, outrank the user's other Streamlit files.
    arguments = ["run", str(app_folder() / "app.py")]
    if args.port is not None:
        _require_free(args.port)
        arguments.append(f"--server.port={args.port}")
    if args.no_browser:
        arguments.append("--server.headless=true")

    from streamlit.web.cli import main

    main(arguments, prog_name="streamlit", standalone_mode=False)
    return 0


def _require_free(port: int) -> None:
    if not 1 <= port <= 65535:
        raise TailVizError(f"--port must be from 1 to 65535; got {port}.")
    try:
        socket.create_server((os.environ.get("STREAMLIT_SERVER_ADDRESS") or LOOPBACK, port)).close()
    except OSError as error:
        cause = "is in use" if error.errno == errno.EADDRINUSE else f"cannot be opened ({error.strerror})"
        raise TailVizError(
            f"Port {port} {cause}. Choose another with --port, or leave the flag out to get a free one."
        ) from None
