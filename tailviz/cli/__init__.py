"""The `tailviz` command. Each subcommand imports its heavy parts only when it runs."""

import argparse
import io
import os
import sys
from collections.abc import Callable, Sequence
from importlib import import_module
from typing import NoReturn, TypeAlias

from tailviz import __version__
from tailviz.errors import TailVizError

Commands: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"
COMMANDS = ("crashes", "returns", "fit", "backtest", "risk", "reproduce")
BAD_INPUT, INTERRUPTED, READER_GONE = 2, 130, 141

_EXAMPLES = """\
examples:
  tailviz                        open the dashboard
  tailviz --port 8600 --no-browser
  tailviz crashes --assets SP500 AAPL JPM
"""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise TailVizError(f"{message.rstrip('.')}. See `{self.prog} --help`.")


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    _use_utf8()
    try:
        args = _parser().parse_args(argv)
        status = args.run(args) or 0
        sys.stdout.flush()
    except TailVizError as error:
        print(f"tailviz: {one_line(str(error))}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("tailviz: cancelled.", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:
        # A reader such as `head` has had enough. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return READER_GONE
    return int(status)


def add_command(
    commands: Commands, run: Callable[..., int], summary: str, text: str
) -> argparse.ArgumentParser:
    """Add a subcommand that calls `run` and is named after its module, and give its parser."""
    name, as_typed = run.__module__.rpartition(".")[2], argparse.RawDescriptionHelpFormatter
    parser = commands.add_parser(name, help=summary, description=text, formatter_class=as_typed)
    parser.set_defaults(run=run)
    return parser


def typed(read: Callable[[str, str], object], name: str) -> Callable[[str], object]:
    """An argparse `type` that reads a flag's text as Python's argument of that `name` is read."""

    def parse(text: str) -> object:
        try:
            return read(text, name)
        except TailVizError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return parse


def one_line(text: str) -> str:
    """Text without the line breaks and terminal escapes that a name from a file can carry."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def _parser() -> argparse.ArgumentParser:
    from tailviz.cli.serve import add_serve_flags, serve

    parser = _Parser(
        prog="tailviz",
        description="When one asset crashes, do the others crash with it?\n"
        "With no command, this opens the dashboard.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"tailviz {__version__}")
    add_serve_flags(parser)
    parser.set_defaults(run=serve)
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND")
    for command in COMMANDS:
        import_module(f"tailviz.cli.{command}").register(subparsers)
    for each in (parser, *subparsers.choices.values()):
        # A shortened flag would become a promise that any new flag could break.
        each.allow_abbrev = False
    return parser


def _use_utf8() -> None:
    """Names and Greek letters must survive a pipe whose default is a legacy code page."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
