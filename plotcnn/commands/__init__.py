"""The command line. Each command parses, calls the library and prints; it imports the library only when it runs."""

import os
import signal
import sys
import warnings
from typing import Any

import click

from ..core.errors import PlotcnnError, PlotcnnWarning
from ..core.lineage import recording
from ..core.progress import shown_by
from . import (
    compare,
    demo,
    download,
    drug,
    explain,
    export,
    inspect,
    keyboard,
    live,
    options,
    render,
    replay,
    reproduce,
    simulate,
    spell,
    train,
    validate,
)
from .terminal import show_note, show_progress, show_warning


class _Commands(click.Group):
    """The group of commands.

    It turns the library's errors, warnings and progress into plain lines on standard error.
    """

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.meta["arguments"] = list(args)
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with warnings.catch_warnings(), shown_by(show_progress, show_note), recording(options.command_line()):
                warnings.simplefilter("always", PlotcnnWarning)
                warnings.showwarning = show_warning
                return super().invoke(ctx)
        except PlotcnnError as error:
            raise click.ClickException(error.for_command_line) from error
        except click.exceptions.NoArgsIsHelpError:
            raise
        except click.UsageError as error:
            command = error.ctx.command_path if error.ctx else "plotcnn"
            raise click.UsageError(f"{error.format_message()} See `{command} --help`.") from error
        except OSError as error:
            if not error.filename:
                raise
            raise click.ClickException(f"{str(error.filename)[:200]}: {error.strerror}. Check the path.") from error
        except MemoryError as error:
            raise click.ClickException("ran out of memory. Use fewer files or channels at a time.") from error
        except KeyboardInterrupt:
            click.echo("\nStopped. Nothing was left half written.", err=True)
            ctx.exit(130)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(package_name="plotcnn")
def cli() -> None:
    """Decode a P300 speller from plots of the EEG. Start with `plotcnn demo`."""


for _module in (
    demo,
    inspect,
    render,
    train,
    spell,
    explain,
    export,
    keyboard,
    simulate,
    compare,
    drug,
    validate,
    download,
    reproduce,
    live,
    replay,
):
    cli.add_command(_module.command)


def main() -> None:
    """Run the command line. The `plotcnn` script of an install made with release 0.1 starts here."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that `kill` tidies up like Ctrl-C
    run()


def run() -> None:
    """Parse the command line, and run the command."""
    os.environ.setdefault("MPLBACKEND", "agg")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    cli(prog_name="plotcnn")
