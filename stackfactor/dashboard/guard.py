"""What every request passes before Streamlit sees it: the Host check, the check of its origin, and the secret."""

from __future__ import annotations

from importlib.resources import files
from urllib.parse import parse_qs, urlsplit

from markupsafe import Markup
from starlette.datastructures import MutableHeaders
from starlette.requests import ClientDisconnect, HTTPConnection, Request
from starlette.responses import HTMLResponse, PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from starlette.websockets import WebSocketClose

from stackfactor.dashboard.access import WRITABLE, Access
from stackfactor.dashboard.sign_in import SIGNED_IN_SECONDS, SignIn

# It answers "ok" and nothing more, so a container's health check needs no secret.
HEALTH_PATH = "/_stcore/health"
_UPLOAD_PATH = "/_stcore/upload_file"
_READING_METHODS = ("GET", "HEAD")
# Streamlit posts no such form, so any that arrives is the sign-in page's.
_FORM = "application/x-www-form-urlencoded"
# Far more than any secret, and all that a stranger can make the server hold.
_LONGEST_FORM_BYTES = 8192


class Guard:
    """ASGI middleware. It stands before pages, downloads, uploads and the WebSocket that carries every click."""

    def __init__(self, app: ASGIApp, access: Access, port: int) -> None:
        self.app, self.access = app, access
        self.sign_in = SignIn(access.secret) if access.secret else None
        # Browsers share cookies between the ports of a host, where another dashboard may listen.
        self.cookie = f"stackfactor-{port}"

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            await self.app(scope, receive, send)
            return
        connection = HTTPConnection(scope)
        answer: ASGIApp | None = self._refusal(connection)
        if answer is None and self.sign_in:
            answer = await self._challenge(self.sign_in, connection, receive)
        if answer and scope["type"] == "websocket":
            answer = WebSocketClose()
        await (answer or self.app)(scope, receive, _unframed(send))

    def _refusal(self, connection: HTTPConnection) -> Response | None:
        allowed = self.access.allowed_hosts
        if allowed and _host_name(connection) not in allowed:
            return PlainTextResponse(
                "The dashboard does not answer to this name. Start it with --allow-host NAME.", 400
            )
        if connection.scope.get("method") not in _READING_METHODS and _is_from_another_site(connection):
            advice = "A proxy in front must pass on the browser's Host header, with its port."
            return PlainTextResponse(f"The dashboard takes nothing from another site's pages. {advice}", 403)
        if _UPLOAD_PATH in connection.scope["path"] and self.access.mode != WRITABLE:
            return PlainTextResponse("Adding files is off.", 403)
        return None

    async def _challenge(self, sign_in: SignIn, connection: HTTPConnection, receive: Receive) -> Response | None:
        """None lets the request through."""
        method, headers = connection.scope.get("method"), connection.headers
        address = connection.client.host if connection.client else ""
        if method in _READING_METHODS and connection.scope["path"] == HEALTH_PATH:
            return None
        if method == "POST" and headers.get("content-type", "").startswith(_FORM):
            if sign_in.accepts(await _typed_secret(Request(connection.scope, receive)), address):
                return self._welcome(connection, sign_in.new_ticket())
            return _sign_in_page("That is not the secret.", sign_in.seconds_to_wait(address))
        if sign_in.honours(connection.cookies.get(self.cookie, "")):
            return None
        scheme, _, token = headers.get("authorization", "").partition(" ")
        if scheme.lower() == "bearer" and sign_in.accepts(token.encode("latin-1").decode(errors="replace"), address):
            return None
        return _sign_in_page("", sign_in.seconds_to_wait(address))

    def _welcome(self, connection: HTTPConnection, ticket: str) -> Response:
        # A bare query leads back to the page that was asked for, and cannot name another site.
        response = RedirectResponse(f"?{connection.scope['query_string'].decode('latin-1')}", 303)
        is_tls = connection.scope["scheme"] == "https" or connection.headers.get("origin", "").startswith("https:")
        response.set_cookie(self.cookie, ticket, SIGNED_IN_SECONDS, secure=is_tls, httponly=True, samesite="lax")
        return response


def _host_name(connection: HTTPConnection) -> str:
    try:
        return (urlsplit(f"//{connection.headers.get('host', '')}").hostname or "").rstrip(".")
    except ValueError:
        return ""


def _is_from_another_site(connection: HTTPConnection) -> bool:
    """Another port of this host counts too. A request that names no origin is not a web page's."""
    headers = connection.headers
    if "origin" in headers:
        return headers["origin"].partition("://")[2].lower() != headers.get("host", "").lower()
    return headers.get("sec-fetch-site", "none") not in ("same-origin", "none")


async def _typed_secret(request: Request) -> str:
    body = b""
    try:
        async for piece in request.stream():
            body += piece
            if len(body) > _LONGEST_FORM_BYTES:
                return ""
    except ClientDisconnect:
        return ""
    return parse_qs(body.decode(errors="replace")).get("secret", [""])[0]


def _sign_in_page(complaint: str, seconds_to_wait: int) -> Response:
    headers = {"Cache-Control": "no-store", "WWW-Authenticate": "Bearer"}
    if seconds_to_wait:
        complaint = f"Too many wrong tries. Try again in {seconds_to_wait} s."
        headers["Retry-After"] = str(seconds_to_wait)
    page = Markup((files(__package__) / "sign_in.html").read_text(encoding="utf-8")) % {"complaint": complaint}
    return HTMLResponse(page, 429 if seconds_to_wait else 401, headers)


def _unframed(send: Send) -> Send:
    """Else another site could show the dashboard in a hidden frame, and borrow a visitor's clicks."""

    async def send_with_header(message: Message) -> None:
        if message["type"] == "http.response.start":
            MutableHeaders(scope=message)["X-Frame-Options"] = "SAMEORIGIN"
        await send(message)

    return send_with_header
