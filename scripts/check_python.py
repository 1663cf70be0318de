"""Refuse a Python older than the version given. It must itself run on any Python, so it has no f-strings."""

import platform
import sys

oldest, remedy = sys.argv[1:]
if sys.version_info < tuple(map(int, oldest.split("."))):
    found = sys.executable + " is Python " + platform.python_version()
    sys.exit("TailViz needs Python " + oldest + " or later, and " + found + ". " + remedy)
