"""`tailviz` with no command: the dashboard."""

import argparse
import errno
import os
import socket

from tailviz.errors import TailVizError

LOOPBACK = "127.0.0.1"


def add_serve_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--port", type=int, metavar="N", help="the dashboard's port (default: the first free one from 8501)"
    )
    parser.add_argument("--no-browser", action="store_true", help="start the dashboard without opening it")


def serve(args: argparse.Namespace) -> int:
    """Run the dashboard until it is interrupted."""
    if args.port is not None:
        _require_free(args.port)

    from tailviz.ui.launch import launch

    launch(args.port, open_browser=not args.no_browser)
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
