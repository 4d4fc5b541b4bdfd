"""`spawnwise ui`."""

import signal
from contextlib import suppress

import click


@click.command("ui", epilog="\b\nExample:\n  spawnwise ui --port 5001")
@click.option("--port", type=click.IntRange(1, 65535), default=5000, help="The port to listen on.")
@click.option("--browser/--no-browser", default=True, help="Open the page in a browser.")
def command(port: int, browser: bool) -> None:
    """Open MLflow's own interface on the store."""
    import webbrowser

    from spawnwise.console import note
    from training.registry.errors import StoreError
    from training.registry.interface import HOST, mlflow_interface
    from training.registry.local import LocalStore
    from training.registry.store import current_store

    def show(address: str) -> None:
        click.echo(address)
        if browser:
            webbrowser.open(address)

    store = current_store()
    if not isinstance(store, LocalStore):
        store.check_writable()
        note("The store is on a server, which has the interface itself.")
        show(str(store))
        return
    note(f"Starting MLflow's interface on {store}. Stop it with Ctrl-C.")
    # Being told to end must stop the server too.
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with suppress(KeyboardInterrupt), mlflow_interface(store, port) as server:
            show(f"http://{HOST}:{port}")
            if status := server.wait():
                raise StoreError(f"MLflow's interface stopped (status {status}). Start it again.")
    finally:
        signal.signal(signal.SIGTERM, before)
