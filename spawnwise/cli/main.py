"""The `spawnwise` command: its sections, and how errors reach the user."""

import atexit
import gc
import io
import sys
from typing import Any

import click

from models.errors import InputError
from spawnwise.cli import advice, biology, registry, status, studies
from spawnwise.cli.discovery import commands_in

BAD_INPUT = 2
INTERRUPTED = 130

study = click.Group(
    "study",
    commands=commands_in(studies),
    help="Repeat a published study, beside its own results.",
    epilog="\b\nExample:\n  spawnwise study han2021 --replicates 20",
)
SECTIONS: dict[str | None, list[click.Command]] = {
    **{package.__doc__: commands_in(package) for package in (status, biology, advice, registry)},
    studies.__doc__: [study],
}


class _Spawnwise(click.Group):
    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title, commands in SECTIONS.items():
            if rows := [(str(c.name), c.get_short_help_str(70)) for c in commands]:
                with formatter.section(str(title)):
                    formatter.write_dl(rows)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            message, code = f"Error: {error}", BAD_INPUT
        except BrokenPipeError:
            raise  # click ends quietly when the reader of a pipe has left.
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            advice = "Check the path, its permissions and the free space, then try again."
            message, code = f"Error: {place}{error.strerror or error}. {advice}", BAD_INPUT
        except MemoryError:
            advice = "Close other programs, or give fewer rows or groups at a time."
            message, code = f"Error: There is not enough memory for this. {advice}", BAD_INPUT
        except KeyboardInterrupt:
            message, code = "Interrupted.", INTERRUPTED
        click.echo(message, err=True)
        ctx.exit(code)


@click.group(
    cls=_Spawnwise,
    commands=[command for commands in SECTIONS.values() for command in commands],
    context_settings={"help_option_names": ["-h", "--help"], "show_default": True},
    epilog="\b\nExample:\n  spawnwise predict lengths.csv --species hake.toml",
)
@click.version_option(package_name="spawnwise")
def cli() -> None:
    """Spawning potential ratio (SPR) from fish lengths, with an honest interval."""


def main() -> None:
    """Run the command line."""
    for stream in (sys.stdout, sys.stderr):
        # A redirected stream on Windows has a code page that cannot hold most scripts.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    # Python's last garbage collection would walk all that was imported: a fifth of a prediction.
    atexit.register(gc.freeze)
    cli(prog_name="spawnwise")
