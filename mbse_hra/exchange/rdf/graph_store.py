"""Replaces a named graph in a store, by the SPARQL 1.1 Graph Store HTTP Protocol."""

from __future__ import annotations

import base64
import ipaddress
import os
import re
import ssl
from collections.abc import Callable
from http import HTTPStatus
from http.client import HTTPException, HTTPResponse
from typing import TypeVar
from urllib import request
from urllib.parse import SplitResult, parse_qs, quote, urlsplit

from mbse_hra.foundation.caps import FILE_BYTES
from mbse_hra.foundation.diagnostics import Diagnostics, InputError, refusal
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.version import __version__

TOKEN, USER, PASSWORD = "MBSE_HRA_STORE_TOKEN", "MBSE_HRA_STORE_USER", "MBSE_HRA_STORE_PASSWORD"

_T = TypeVar("_T")
_CREDENTIALS = f"{TOKEN}, or {USER} and {PASSWORD}"
_VISIBLE_ASCII = re.compile(r"[!-~]+")
_QUOTED_BYTES = 300
_ENDPOINT_REMEDY = (
    "give the URL for the Graph Store Protocol, such as Oxigraph's /store or Fuseki's /NAME/data"
)
_REMEDIES = {
    401: f"set or correct {_CREDENTIALS}",
    403: f"check that the store is writable, and that {_CREDENTIALS}, allow writing",
    **dict.fromkeys((404, 405, 415, 501), _ENDPOINT_REMEDY),
    413: "raise the store's limit on uploads",
}


class GraphStore:
    """No message shows the credentials, the URL's user or query, or the answer to a request with either."""

    def __init__(self, endpoint: str, seconds: float, diagnostics: Diagnostics) -> None:
        """Checks the URL and the credentials. It makes no contact."""
        self._url = _checked(endpoint)
        self._authorization = _authorization()
        self._is_local = _is_loopback(self._url.hostname or "")
        self.shown = f"{self._url.scheme}://{self._url.netloc}{self._url.path.partition(';')[0]}"
        if not 0 < seconds <= 86_400:
            raise refusal(Rule.USAGE, None, f"--timeout is {seconds:g}", "give a time above 0, up to a day")
        self._seconds, self._diagnostics = seconds, diagnostics
        if self._authorization and self._url.scheme == "http" and not self._is_local:
            diagnostics.warning(Rule.USAGE, None, "http sends the credentials unencrypted", "use https")

    def get(self, graph: str) -> bytes | None:
        """What the store gives for the graph: empty if it has none, and None if it does not say."""

        def content(reply: HTTPResponse) -> bytes | None:
            if reply.status != 200:
                return b"" if reply.status in (204, 404, 410) else None
            data, most = bytearray(), FILE_BYTES.value
            while len(data) <= most and (piece := reply.read(1 << 20)):
                data += piece
            return bytes(data) if len(data) <= most else None

        return self._request("GET", graph, None, {"Accept": "text/turtle, application/n-triples"}, content)

    def put(self, graph: str, turtle: bytes) -> bool:
        """Whether the store says that the graph is new. Raises ``InputError`` unless it took the graph."""

        def is_created(reply: HTTPResponse) -> bool:
            if reply.status not in (200, 201, 202, 204):
                raise self._refused(reply)
            if reply.status in (200, 202) and _is_web_page(reply):
                cause = f"{self.shown} answered with a web page, such as one to sign in, and not as a store"
                raise refusal(Rule.PUBLISH_FAILED, None, cause, f"check the URL, and {_CREDENTIALS}")
            if reply.status == 202:
                cause = f"{self.shown} accepted the graph, and has yet to store it"
                self._diagnostics.warning(Rule.PUBLISH_UNCONFIRMED, None, cause, "see the store's log")
            return reply.status == 201

        return self._request("PUT", graph, turtle, {"Content-Type": "text/turtle"}, is_created)

    def _request(
        self,
        method: str,
        graph: str,
        body: bytes | None,
        headers: dict[str, str],
        read: Callable[[HTTPResponse], _T],
    ) -> _T:
        query = "&".join(filter(None, (self._url.query, f"graph={quote(graph, safe='')}")))
        url = self._url._replace(query=query, fragment="").geturl()
        headers["User-Agent"] = f"mbse-hra/{__version__}"
        if self._authorization:
            headers["Authorization"] = self._authorization
        # Only these handlers, so that no redirect is followed and no other scheme is opened.
        opener = request.OpenerDirector()
        proxies = request.ProxyHandler({} if self._is_local else None)
        for handler in (proxies, request.HTTPHandler(), request.HTTPSHandler(), request.UnknownHandler()):
            opener.add_handler(handler)
        try:
            with opener.open(
                request.Request(url, body, headers, method=method), None, self._seconds
            ) as reply:
                return read(reply)
        except (OSError, HTTPException, ValueError) as error:
            # Not chained: such an error can quote the URL, or whatever the server sent.
            failure = self._unreachable(getattr(error, "reason", None), error, sent=body is not None)
        raise failure

    def _refused(self, reply: HTTPResponse) -> InputError:
        phrase = next((f" {known.phrase}" for known in HTTPStatus if known == reply.status), "")
        cause = f"{self.shown} refused the graph with {reply.status}{phrase}"
        remedy = _REMEDIES.get(reply.status, "see the store's log")
        if redirected := 300 <= reply.status < 400:
            remedy = "redirects are not followed, so give the final URL"
        # A server can echo a secret in any encoding, so where there is one its words are not shown at all.
        secret = self._authorization or self._url.query or ";" in self._url.path
        if not secret and (self._is_local or not request.getproxies()):
            body = reply.read1(_QUOTED_BYTES).decode(errors="replace")
            said = reply.headers.get("Location", "")[:_QUOTED_BYTES] if redirected else body
            if said.strip() and not said.lstrip().startswith("<"):
                cause += f": {' '.join(said.split())}"
        return refusal(Rule.PUBLISH_FAILED, None, cause, remedy)

    def _unreachable(self, reason: object, error: Exception, sent: bool) -> InputError:
        error = reason if isinstance(reason, Exception) else error
        remedy = "check the URL, and that the store is running"
        if isinstance(error, TimeoutError):
            why = f"it did not answer in {self._seconds:g} s{', and may yet take the graph' if sent else ''}"
            remedy = "check the store, or raise --timeout"
        elif isinstance(error, ssl.SSLCertVerificationError):
            why = f"its certificate is not trusted ({error.verify_message})"
            remedy = "point SSL_CERT_FILE at your organisation's certificates"
        elif isinstance(error, ssl.SSLError):
            why, remedy = "it gave no secure connection", "check whether the URL should start with http://"
        elif isinstance(error, BrokenPipeError | ConnectionResetError | ConnectionAbortedError):
            why = "it closed the connection"
            remedy = f"check the URL, the store's limit on uploads, and {_CREDENTIALS}"
        elif isinstance(error, OSError) and error.strerror:
            why = error.strerror
        else:
            why = "neither it nor a proxy gave a usable HTTP answer"
        return refusal(Rule.PUBLISH_FAILED, None, f"cannot publish to {self.shown}: {why}", remedy)


def _is_web_page(reply: HTTPResponse) -> bool:
    """The type alone does not tell: servers give an empty answer text/html by default."""
    start = reply.read(_QUOTED_BYTES).strip().lower()
    is_typed = reply.headers.get_content_type() in ("text/html", "application/xhtml+xml")
    return (is_typed and b"<" in start) or b"<html" in start or b"<!doctype html" in start


def _checked(endpoint: str) -> SplitResult:
    endpoint = endpoint.strip()
    # A password may hold / ? or #, and then is no longer where a URL's password belongs.
    if "@" in endpoint:
        cause = "the endpoint has an @, as if it held a user or a password"
        raise refusal(
            Rule.USAGE, None, cause, f"put those in {USER} and {PASSWORD}, and write any other @ as %40"
        )
    try:
        url = urlsplit(endpoint)
        usable = url.scheme in ("http", "https") and url.hostname and url.port != 0
    except ValueError:
        usable = False
    if not usable or not _VISIBLE_ASCII.fullmatch(endpoint):
        cause = "the endpoint is not an http or https URL in ASCII, without spaces"
        raise refusal(Rule.USAGE, None, cause, _ENDPOINT_REMEDY)
    if {"graph", "default"}.intersection(parse_qs(url.query, keep_blank_values=True)):
        remedy = "remove that from the URL; --base and --model-id name the model's graph"
        raise refusal(Rule.USAGE, None, "the endpoint already names a graph", remedy)
    return url


def _authorization() -> str:
    token, user, password = (os.environ.get(name, "") for name in (TOKEN, USER, PASSWORD))
    if token := token.strip():
        if user or password:
            cause = f"{TOKEN} is set, and so is {USER if user else PASSWORD}"
            raise refusal(Rule.USAGE, None, cause, "unset one of them")
        if not _VISIBLE_ASCII.fullmatch(token):
            cause = f"{TOKEN} has a space, a line break or a letter outside ASCII"
            raise refusal(Rule.USAGE, None, cause, "set it to the token alone, without 'Bearer'")
        return f"Bearer {token}"
    if ":" in user or (password and not user):
        cause = f"{USER} {'has a colon' if user else 'is not set'}"
        raise refusal(Rule.USAGE, None, cause, f"set it to the user's name, and {PASSWORD} to the password")
    pair = f"{user}:{password}".encode(errors="surrogateescape")
    return f"Basic {base64.b64encode(pair).decode()}" if user else ""


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
