"""`seisvoice depth`: depth imaging of land lines."""

from cyclopts import App, Parameter

from seisvoice_app.cli.flags import join_values, with_flags


def depth_app(tokens: list[str]) -> App:
    """The group of commands, which are loaded only if `tokens` ask for one."""
    app = App(
        name="depth",
        help="Depth imaging of 2D land lines: statics, noise, velocity and migration.",
        usage="Usage: seisvoice depth COMMAND ...",
        default_parameter=Parameter(negative_iterable=()),
    )
    if tokens[:1] == ["depth"]:
        from seisvoice_app.cli.depth.commands import FLAGS

        groups = [group for own in FLAGS.values() for group in own.values()]
        tokens[:] = join_values(tokens, [flag for group in groups for flag in group.values()])
        for order, (command, own) in enumerate(FLAGS.items()):
            app.command(with_flags(command, own), name=command.__name__, sort_key=order)
    return app
