"""The command line."""

from vrpbtw.cli.commands import main

__all__ = ["main"]
