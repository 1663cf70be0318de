"""`tailviz` with no command: the dashboard."""

import argparse
import errno
import os
import socket
import sys

from tailviz.errors import TailVizError

LOOPBACK = "127.0.0.1"
USUAL_PORT = 8501


def add_serve_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--port", type=int, metavar="N", help="the dashboard's port (default: the first free one from 8501)"
    )
    parser.add_argument("--no-browser", action="store_true", help="start the dashboard without opening it")


def serve(args: argparse.Namespace) -> int:
    """Run the dashboard until it is interrupted."""
    if args.port is not None:
        _require_free(args.port)
    elif "STREAMLIT_SERVER_PORT" not in os.environ and _obstacle(USUAL_PORT):
        print(
            f"Note: Port {USUAL_PORT} is taken, so TailViz opens on another. A browser keeps your work for "
            f"each port apart: what you did on {USUAL_PORT} shows only there. Save an analysis to move it.",
            file=sys.stderr,
        )

    from tailviz.ui.launch import launch

    launch(args.port, open_browser=not args.no_browser)
    return 0


def _require_free(port: int) -> None:
    if not 1 <= port <= 65535:
        raise TailVizError(f"--port must be from 1 to 65535; got {port}.")
    if cause := _obstacle(port):
        raise TailVizError(
            f"Port {port} {cause}. Choose another with --port, or leave the flag out to get a free one."
        )


def _obstacle(port: int) -> str | None:
    """Why the dashboard could not listen on this port, if it could not."""
    try:
        socket.create_server((os.environ.get("STREAMLIT_SERVER_ADDRESS") or LOOPBACK, port)).close()
    except OSError as error:
        return "is in use" if error.errno == errno.EADDRINUSE else f"cannot be opened ({error.strerror})"
    return None
