"""`seisvoice depth`: depth imaging of land lines. Each command imports the library as it runs."""

from collections.abc import Callable

from cyclopts import App, Parameter

from seisvoice_app.cli.depth import imaging, processing


def depth_commands() -> App:
    app = App(
        name="depth",
        help="Depth imaging of 2D land lines: statics, noise, velocity and migration.",
        default_parameter=Parameter(negative_iterable=()),
    )
    steps: tuple[Callable[..., None], ...] = (
        *(processing.synthetic, processing.run, processing.pick, processing.statics),
        *(processing.denoise, processing.interpolate),
        *(imaging.velocity, imaging.tomography, imaging.migrate),
    )
    for order, command in enumerate(steps):
        app.command(command, sort_key=order)
    return app
