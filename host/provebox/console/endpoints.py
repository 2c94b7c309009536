"""Turns a plain function into a route: limited, validated input in, and JSON or an error out."""

from base64 import b64decode
from collections.abc import Callable
from typing import Any
from urllib.parse import quote

from pydantic import BaseModel, ConfigDict, ValidationError, validate_call
from pydantic_core import from_json
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from provebox.console.errors import Conflict, TooLarge
from provebox.errors import DeviceError, InputError, ProveboxError
from provebox.inputs.files import MEGABYTE, check_size
from provebox.inputs.job import JobError
from provebox.results import to_json

PREFIX = "/internal"
USUAL_LIMIT_BYTES = 3 * MEGABYTE
UPLOAD_LIMIT_BYTES = 30 * MEGABYTE  # the largest table, in base 64, and its job

_STATUSES = ((TooLarge, 413), (Conflict, 409), (InputError, 400), (DeviceError, 503))


class Upload(BaseModel):
    name: str
    base64: str

    def content(self, limit_bytes: int) -> bytes:
        try:
            data = b64decode(self.base64, validate=True)
        except ValueError:
            raise InputError(f"{self.name}: the upload is damaged; choose it again") from None
        check_size(data, self.name, limit_bytes)
        return data


def get(path: str, handler: Callable[..., Any]) -> Route:
    """`handler` takes the desk, then the query's keys. It must change nothing."""
    return _route("GET", path, handler, 0)


def post(path: str, handler: Callable[..., Any], limit_bytes: int = USUAL_LIMIT_BYTES) -> Route:
    """`handler` takes the desk, then the keys of a JSON object."""
    return _route("POST", path, handler, limit_bytes)


def download(content: bytes, name: str, media_type: str) -> Response:
    disposition = f"attachment; filename*=UTF-8''{quote(name, safe='')}"
    return Response(content, media_type=media_type, headers={"Content-Disposition": disposition})


def _route(method: str, path: str, handler: Callable[..., Any], limit_bytes: int) -> Route:
    checked = validate_call(config=ConfigDict(arbitrary_types_allowed=True))(handler)

    async def respond(request: Request) -> Response:
        try:
            given = await _body(request, limit_bytes) if limit_bytes else request.query_params
            answer = await run_in_threadpool(lambda: checked(request.app.state.desk, **given))
        except ValidationError as error:
            first = error.errors()[0]
            return _failure(InputError(f"{'.'.join(map(str, first['loc']))}: {first['msg']}"))
        except ProveboxError as error:
            return _failure(error)
        return answer if isinstance(answer, Response) else JSONResponse(to_json(answer or {}))

    return Route(f"{PREFIX}/{path}", respond, methods=[method])


async def _body(request: Request, limit_bytes: int) -> dict[str, Any]:
    # No form on another site can send this type, and no script there can without our leave.
    if request.headers.get("content-type", "").partition(";")[0] != "application/json":
        raise InputError("the request must be application/json")
    data = bytearray()
    try:
        async for chunk in request.stream():
            data += chunk
            if len(data) > limit_bytes:
                break
        given = from_json(data) if len(data) <= limit_bytes else None
    except (ValueError, ClientDisconnect):
        given = None
    if len(data) > limit_bytes:
        raise TooLarge(f"the upload is larger than the limit of {limit_bytes // MEGABYTE} MB")
    if not isinstance(given, dict):
        raise InputError("the request must be one JSON object")
    return given


def _failure(error: ProveboxError) -> Response:
    status = next((code for kind, code in _STATUSES if isinstance(error, kind)), 500)
    faults = error.faults if isinstance(error, JobError) else ()
    return JSONResponse({"error": str(error), "faults": to_json(faults)}, status)
