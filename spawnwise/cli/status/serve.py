"""`spawnwise serve`."""

from contextlib import suppress

import click

from spawnwise.cli.options import Number
from spawnwise.service.settings import MEGABYTE, MOST_TRAINING_STOCKS, UPLOAD_MEGABYTES, Settings


@click.command("serve", epilog="\b\nExample:\n  spawnwise serve --open")
@click.option("--host", default="127.0.0.1", help="The address to listen on.")
@click.option(
    "--port", type=click.IntRange(0, 65535), default=8000, help="The port; 0 takes any free one."
)
@click.option(
    "--token",
    envvar="SPAWNWISE_TOKEN",
    show_envvar=True,
    help="A secret that callers must send. Needed on any address but loopback.",
)
@click.option(
    "--max-upload",
    type=Number(0, 10_000, min_open=True),
    default=UPLOAD_MEGABYTES,
    metavar="MB",
    help="The largest request to accept.",
)
@click.option(
    "--stocks",
    type=click.IntRange(1, MOST_TRAINING_STOCKS),
    help="Stocks to simulate in a training.  [default: as in train]",
)
@click.option("--open", "open_page", is_flag=True, help="Open the page in a browser.")
def command(
    host: str, port: int, token: str | None, max_upload: float, stocks: int | None, open_page: bool
) -> None:
    """Serve the web page and the predict API."""
    from spawnwise.service.server import serve

    # Ctrl-C is how a service ends. uvicorn raises it again once it has shut down.
    with suppress(KeyboardInterrupt):
        serve(host, port, Settings(token, round(max_upload * MEGABYTE), stocks), open_page)
