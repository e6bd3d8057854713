"""The table of commands. Each is imported only when it runs, so that `--help` answers at once."""

import gc
from importlib import import_module
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

# heliolog._cli.NAME holds a function `command`, or a Typer `app` of subcommands.
COMMANDS = {
    "init": "Make a station folder.",
    "run": "Receive the nodes' records and serve the page.",
    "serve": "Serve the page alone, on any system: set up, import and look.",
    "status": "Show the daemon, the stations and each node's health.",
    "node": "Provision, list and watch nodes.",
    "import": "Bring in logger and network files.",
    "export": "Write intervals or sums.",
    "check": "Find instrument faults.",
    "log": "Record maintenance, exclusions and clock corrections.",
    "explain": "Follow one value from millivolts to the export.",
    "calibrate": "Derive a sensitivity from side-by-side days.",
    "reprocess": "Derive again what is stale, or everything.",
    "ring": "Show a shadow ring's loss and its coming settings.",
    "models": "List the published models and the saved fits.",
    "estimate": "Apply a model to a station or a table.",
    "fit": "Fit a model to local data, and validate it.",
    "compare": "Rank the models on the same unseen data.",
    "report": "Write a month or a year as one HTML file.",
    "password": "Set the password of the page.",
    "service": "Write the systemd unit and Mosquitto's files.",
    "backup": "Copy the station folder safely, also while it runs.",
    "merge": "Take in what another folder or a backup has and this one lacks.",
    "alerts": "Test where alerts go.",
    "verify": "Check the store, and that the results match the raw data.",
}
_MODULES = {"import": "import_"}
_DERIVING = ("export", "check", "reprocess", "estimate", "fit", "compare", "report")


class _LazyGroup(TyperGroup):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.commands = {name: TyperCommand(name, help=summary) for name, summary in COMMANDS.items()}

    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        if (name := args[0]) in COMMANDS:
            module = import_module(f"heliolog._cli.{_MODULES.get(name, name)}")
            holder = typer.Typer(rich_markup_mode=None)
            if hasattr(module, "app"):
                holder.add_typer(module.app, name=name)
            else:
                holder.command(name)(module.command)
            self.commands[name] = typer.main.get_group(holder).commands[name]
        if not gc.isenabled():  # as `main` leaves it
            gc.freeze()
            gc.enable()
            if name in _DERIVING:
                import_module("heliolog._base.cores").hurry()
        return super().resolve_command(ctx, args)


app = typer.Typer(
    cls=_LazyGroup,
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"heliolog {version('heliolog')}")
        raise typer.Exit


@app.callback()
def _options(
    context: typer.Context,
    folder: Annotated[
        Path, typer.Option("-C", metavar="DIR", help="The folder with heliolog.toml and the store.")
    ] = Path(),
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """An open solar radiometric station."""
    context.obj = folder
