"""The `jsppm` command. Heavy libraries are imported by the commands that need them."""

import gc
import sys
from collections.abc import Callable
from typing import Annotated

import typer

from jsppm import __version__
from jsppm.cli import comparing, converting, planning, reliability, studies, terminal
from jsppm.cli.options import SWITCH, with_groups
from jsppm.model.errors import InputError

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog="Example: jsppm solve ft06-paper -o plan.html",
)
_COMMANDS: dict[str, list[Callable[..., None]]] = {
    "Plan": planning.COMMANDS,
    "Shops": converting.COMMANDS,
    "Failures": reliability.COMMANDS,
    "Research": [comparing.compare, comparing.verify, studies.bench],
}
for _panel, _commands in _COMMANDS.items():
    for _command in _commands:
        app.command(rich_help_panel=_panel)(with_groups(_command))


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"jsppm {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option(
            "--version",
            callback=_show_version,
            is_eager=True,
            metavar=SWITCH,
            help="Show the version.",
        ),
    ] = False,
) -> None:
    """Plan jobs, setups and usage-based preventive maintenance together."""


def main() -> None:
    # A shop is a great many small objects without cycles, which the collector would only rescan.
    gc.set_threshold(200_000, 50, 100)
    try:
        with terminal.messages():
            app(prog_name="jsppm")
    except InputError as error:
        terminal.say("Error", str(error))
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)
    finally:
        gc.freeze()  # spares a last collection of numba's objects, which takes longer than a plan
