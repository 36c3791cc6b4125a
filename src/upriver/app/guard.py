"""Lets in only the user's own browser tab: by token, Host and Origin."""

import secrets

from starlette.datastructures import Headers, MutableHeaders, QueryParams
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_HEADERS = {
    "cache-control": "no-store",
    "x-content-type-options": "nosniff",
    "referrer-policy": "strict-origin",  # The path holds the token.
    # Pictures may come from anywhere, for the base map that the user picks.
    "content-security-policy": (
        "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src * data:; "
        "base-uri 'self'; form-action 'none'; frame-ancestors 'self'"
    ),
}


class Guard:
    """The first page takes the token as `?token=`, and all else lies under `/TOKEN/`.

    A cookie would go to every other server on this machine too.
    """

    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        self.admitted = 0
        self._app, self._token = app, token.encode()
        self._hosts = {f"{name}:{port}".removesuffix(":80") for name in ("127.0.0.1", "localhost")}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        refusal = self._refusal(scope)
        self.admitted += not refusal
        app = PlainTextResponse(refusal, 403) if refusal else self._app
        await app(scope, receive, send_with_headers)

    def _refusal(self, scope: Scope) -> str:
        headers = Headers(scope=scope)
        host = headers.get("host")
        if host not in self._hosts:
            return "Upriver answers only at the address that it printed."
        if headers.get("origin", f"http://{host}") != f"http://{host}":
            return "Upriver takes no orders from another site."
        given = scope["path"].removeprefix("/").partition("/")[0]
        if scope["path"] == "/":
            given = QueryParams(scope["query_string"]).get("token", "")
        if not secrets.compare_digest(given.encode(errors="replace"), self._token):
            return "This address lacks Upriver's token. Open the whole address that it printed."
        return ""
