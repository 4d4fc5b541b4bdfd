"""The application: routes, guards and what lives as long as the service."""

import mimetypes
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib.metadata import version

from anyio import CapacityLimiter, to_thread
from fastapi import Depends, FastAPI
from fastapi.security import HTTPBearer
from fastapi.staticfiles import StaticFiles
from fastapi_offline import FastAPIOffline

from spawnwise.service import api, biology, pages
from spawnwise.service.errors import HANDLED, handle
from spawnwise.service.guards import Guards
from spawnwise.service.jobs import Trainings
from spawnwise.service.settings import MEGABYTE, WORKERS, Settings


def create_app(settings: Settings, trainings: Trainings | None = None) -> FastAPI:
    """The service, on the store that the environment names."""

    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        app.state.workers = CapacityLimiter(WORKERS)
        try:
            yield
        finally:
            await to_thread.run_sync(app.state.trainings.close)

    app = FastAPIOffline(
        title="Spawnwise",
        version=version("spawnwise"),
        description="Spawning potential ratio (SPR) from fish lengths, with an honest interval. "
        f"A request may hold up to {settings.upload_bytes / MEGABYTE:g} MB.",
        redoc_url=None,
        # Left on, Swagger UI can send the document's address to swagger.io.
        swagger_ui_parameters={"validatorUrl": None},
        lifespan=lifespan,
    )
    app.state.settings, app.state.trainings = settings, trainings or Trainings()
    # The guards check the token. This only gives the docs their Authorize button.
    bearer = [Depends(HTTPBearer(auto_error=False))] if settings.token else []
    app.include_router(api.router, dependencies=bearer)
    app.include_router(biology.router, dependencies=bearer)
    app.include_router(pages.router)
    # Windows' registry may call these plain text, which browsers then refuse to run.
    mimetypes.add_type("text/javascript", ".js")
    mimetypes.add_type("text/css", ".css")
    app.mount("/static", StaticFiles(packages=[("spawnwise.service", "static")]))
    for kind in HANDLED:
        app.add_exception_handler(kind, handle)
    app.add_middleware(Guards, settings=settings)

    @app.get("/health", tags=["Service"])
    async def health() -> dict[str, str]:
        """Whether the service answers. It needs no token, and never waits behind a prediction."""
        return {"status": "ok", "version": app.version}

    return app
