"""Turns a plain function into a route: limited, validated input in, and JSON or an error out."""

from base64 import b64decode
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from urllib.parse import quote

from pydantic import BaseModel, ConfigDict, ValidationError, validate_call
from pydantic_core import from_json
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from provebox.console.errors import Conflict, TooLarge
from provebox.errors import DeviceError, InputError, ProveboxError, StorageError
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


def post_file(path: str, handler: Callable[[Any, Path, str], Any], limit_bytes: int) -> Route:
    """For a file too large to hold in memory. `handler` takes the desk, the file and its name."""

    async def respond(request: Request) -> Response:
        name = request.query_params.get("name", "the file")[:200]
        try:
            with TemporaryDirectory() as folder:
                kept = Path(folder) / "upload"
                await _receive(request, kept, name, limit_bytes)
                answer = await run_in_threadpool(handler, request.app.state.desk, kept, name)
        except ProveboxError as error:
            return _failure(error)
        return JSONResponse(to_json(answer))

    return Route(f"{PREFIX}/{path}", respond, methods=["POST"])


async def _receive(request: Request, path: Path, name: str, limit_bytes: int) -> None:
    if request.headers.get("content-type") != "application/octet-stream":  # no form can send it
        raise InputError("the request must be application/octet-stream")
    try:
        with path.open("wb") as file:
            async for chunk in request.stream():
                if file.write(chunk) and file.tell() > limit_bytes:
                    raise TooLarge(f"{name}: larger than the limit of {limit_bytes // MEGABYTE} MB")
    except ClientDisconnect:
        raise InputError(f"{name}: the upload was broken off") from None
    except OSError as error:
        raise StorageError(f"{name}: it cannot be taken in: {error.strerror}") from None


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
            name = str((*first["loc"], "it")[0]).replace("_", " ")
            fault = first["msg"].removeprefix("Input ").removeprefix("String ")
            return _failure(InputError(f"the {name} {fault[0].lower()}{fault[1:]}"))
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
