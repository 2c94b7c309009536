"""Every request passes here first: this page can move a prover, and no other page may."""

from secrets import compare_digest

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from provebox.console.access import Access, split_authority

_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'"
)
_HEADERS = {
    "Content-Security-Policy": _POLICY,
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}
_TOKEN_PAGE = """<!DOCTYPE html><html lang="en"><meta charset="utf-8"><title>provebox</title>
<meta name="viewport" content="width=device-width, initial-scale=1"><h1>provebox</h1>
<form action="/"><p><label>Type the token that 'provebox serve' printed:
<input name="token" autocomplete="off" autocapitalize="off" autofocus></label>
<button>Open the console</button></form></html>"""


class Guard:
    def __init__(self, app: ASGIApp, access: Access) -> None:
        self._app, self._access = app, access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        request = Request(scope)
        answer = self._refuse_foreign(request) or self._demand_token(request) or self._app
        await answer(scope, receive, send_with_headers)

    def _refuse_foreign(self, request: Request) -> Response | None:
        headers = request.headers
        authority = headers.get("host", "").lower()
        host, port = split_authority(authority) or ("", None)
        # A name that is not ours means that someone else's DNS was pointed at this computer.
        arrived_at = request.scope["server"][0]
        if host not in {*self._access.names, arrived_at} or (port or 80) != self._access.port:
            return _refusal(403, "unknown host name; use the address that 'provebox serve' printed")
        own = f"http://{authority}"
        from_elsewhere = headers.get("sec-fetch-site", "none") not in ("none", "same-origin")
        if headers.get("origin", own).lower() != own or (from_elsewhere and not _is_front(request)):
            return _refusal(403, "a request from another web page is refused")
        return None

    def _demand_token(self, request: Request) -> Response | None:
        token, cookie = self._access.token, self._access.cookie
        if token is None:
            return None
        typed = request.query_params.get("token", "").strip().lower()
        if _is_front(request) and compare_digest(typed.encode(), token.encode()):
            response = RedirectResponse("/", 303)  # takes the token out of the address bar
            response.set_cookie(cookie, token, httponly=True, samesite="strict")
            return response
        if compare_digest(request.cookies.get(cookie, "").encode(), token.encode()):
            return None
        if _is_front(request):
            return HTMLResponse(_TOKEN_PAGE, 401)
        return _refusal(401, "the console needs its token; reload the page and type it in")


def _is_front(request: Request) -> bool:
    return request.method == "GET" and request.scope["path"] == "/"


def _refusal(status: int, message: str) -> Response:
    return JSONResponse({"error": message}, status)
