"""Only the user's own page gets in: it has the token, and names this server as Host and Origin."""

import secrets

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from edgeon._workbench.proxy import Proxy

_HEADERS = {
    # Pictures may come from anywhere, for the street map whose address the user types.
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; "
    "connect-src 'self'; img-src data: http: https:; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'",
    # The token is in the path, which no other server may learn.
    "Referrer-Policy": "strict-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


class Guard:
    """The token is the first part of every path. A cookie would also go to other local ports."""

    def __init__(self, app: ASGIApp, token: str, port: int, proxy: Proxy | None = None) -> None:
        self._app, self._token, self._proxy = app, token.encode(), proxy
        names = "127.0.0.1", "localhost"
        self._hosts = {f"{name}:{port}" for name in names} | set(names if port == 80 else ())
        self._hosts |= {proxy.host} if proxy else set()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        if self._proxy:
            scope = {**scope, "path": self._proxy.within(scope["path"])}
        refusal = self._refusal(scope)
        app = PlainTextResponse(refusal, 403) if refusal else self._app
        await app(scope, receive, send_guarded)

    def _refusal(self, scope: Scope) -> str | None:
        headers = Headers(scope=scope)
        if len(hosts := headers.getlist("host")) != 1 or hosts[0].lower() not in self._hosts:
            return "Refused: the request names another host. Behind a proxy, use --proxy ADDRESS."
        host, proxy = hosts[0].lower(), self._proxy
        own = {proxy.origin} if proxy else set()
        own |= set() if proxy and host == proxy.host else {f"http://{host}"}
        if not own.issuperset(headers.getlist("origin")):
            return "Refused: the request comes from another site."
        given = scope["path"].removeprefix("/").partition("/")[0]
        if not secrets.compare_digest(given.encode(errors="replace"), self._token):
            return "Refused: open the address that `edgeon serve` printed, with its token."
        return None
