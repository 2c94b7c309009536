"""Puts the pages and the routes together, behind the guard."""

from importlib.resources import files

from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route
from starlette.types import ASGIApp

from provebox.console.access import Access
from provebox.console.desk import Desk
from provebox.console.endpoints import PREFIX
from provebox.console.guard import Guard
from provebox.console.routes import (
    amend,
    box,
    evaluate,
    jobs,
    laboratory,
    live,
    records,
    register,
    today,
    transfer,
    visit,
)

# Not the system's table: a Windows registry often calls a script plain text, which no browser runs.
_MEDIA_TYPES = {
    "html": "text/html",
    "css": "text/css",
    "js": "text/javascript",
    "svg": "image/svg+xml",
}


def make_app(desk: Desk, access: Access) -> ASGIApp:
    # Read once, so that no request's text ever becomes a path.
    static = {
        item.name: (item.read_bytes(), _MEDIA_TYPES[suffix])
        for item in (files("provebox.console") / "static").iterdir()
        if (suffix := item.name.rpartition(".")[2]) in _MEDIA_TYPES
    }

    async def static_file(request: Request) -> Response:
        name = request.path_params.get("name", "index.html")
        if name not in static:
            return Response("Not Found", 404, media_type="text/plain")
        content, media_type = static[name]
        return Response(content, media_type=media_type)

    routes = [Route("/", static_file), Route(PREFIX + "/static/{name}", static_file)]
    for group in (
        amend,
        box,
        evaluate,
        jobs,
        laboratory,
        live,
        records,
        register,
        today,
        transfer,
        visit,
    ):
        routes += group.ROUTES
    app = Starlette(routes=routes)
    app.state.desk = desk
    return Guard(app, access)
