"""The `seisvoice passive` commands."""

from cyclopts import App

from seisvoice_app.cli.flags import join_values


def passive_app(tokens: list[str]) -> App:
    """The group of commands. They are loaded only if `tokens` ask for one.

    A list of numbers among those tokens is then joined to its flag.
    """
    app = App(
        name="passive",
        help="Locate passive sources, invert for velocity, and image reflectors.",
        usage="Usage: seisvoice passive COMMAND ...",
    )
    if tokens[:1] == ["passive"]:
        from seisvoice_app.cli.passive.commands import COMMANDS, PARAMETERS

        tokens[:] = join_values(tokens, PARAMETERS)
        for name, command in COMMANDS.items():
            app.command(command, name=name)
    return app
