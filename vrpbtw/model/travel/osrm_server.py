"""Asking an OSRM server.

It uses `http.client`, which follows no redirect and no proxy setting, so that coordinates go only
to the server that the user named.
"""

import json
import re
import time
from collections.abc import Sequence
from typing import Final, NamedTuple
from urllib.parse import quote, urlsplit

from vrpbtw.basics.errors import ModelError, shown
from vrpbtw.basics.json_values import Json
from vrpbtw.basics.limits import MAX_FILE_BYTES
from vrpbtw.model.travel.base import Point

_PAUSES: Final = (0.5, 2.0)
"""The seconds before each further try."""
_LONGEST_PAUSE: Final = 20.0
_PASSING_FAULTS: Final = (429, 500, 502, 503, 504)
_REMEDIES: Final = {
    "NoSegment": "check the coordinates, and that its map covers them",
    "NoTable": "check the coordinates, and that its map covers them",
    "NoRoute": "check that roads join the stops",
    "InvalidUrl": "give only the server's address, without /table or /route, and a plain profile",
    "InvalidQuery": "it needs OSRM 5.18 or later",
}


class TooBigError(ModelError):
    """The server would answer a smaller request."""


class _Answer(NamedTuple):
    status: int
    headers: dict[str, str]
    body: bytes


def as_url(value: object) -> str:
    try:
        parts = urlsplit(value.strip() if isinstance(value, str) else "")
        is_usable = parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
    except ValueError:
        is_usable = False
    if is_usable and "@" in parts.netloc:
        raise ModelError("OSRM: the url holds a login, which is not sent; remove it")
    if not is_usable or re.search(r"[\x00-\x20]", parts.geturl()):
        raise ModelError(
            f"OSRM: url is {shown(value)}; give your server's address, as 'http://localhost:5000'"
        )
    return parts.geturl()


class Server:
    def __init__(self, url: str, profile: str, timeout: float) -> None:
        self._url, self._profile, self._timeout = urlsplit(url), profile, timeout

    def __str__(self) -> str:
        """Without the query, which may hold a key."""
        return f"the OSRM server at {self._url._replace(query='', fragment='').geturl()}"

    def ask(self, service: str, points: Sequence[Point], **options: str) -> Json:
        places = ";".join(f"{lon:.6f},{lat:.6f}" for lon, lat in points)
        path = f"{self._url.path.rstrip('/')}/{service}/v1/{quote(self._profile, safe='')}/{places}"
        pairs = [*(f"{name}={value}" for name, value in options.items()), "generate_hints=false"]
        target = f"{path}?{'&'.join(filter(None, [*pairs, self._url.query]))}"
        return self._reply_in(self._get_patiently(quote(target, safe="%/?&=;,:+")))

    def _get_patiently(self, target: str) -> _Answer:
        import http.client
        import ssl

        for pause in (*_PAUSES, None):
            wanted = ""
            try:
                answer = self._get(target)
            except ssl.SSLError as error:
                raise ModelError(
                    f"{self} gave no secure connection ({error.reason}); check http or https in "
                    "the address, and the server's certificate"
                ) from None
            except TimeoutError:
                fault = f"timed out after {self._timeout:g} s; raise timeout, or lower table_size"
            except (OSError, UnicodeError, http.client.HTTPException) as error:
                cause = getattr(error, "strerror", None) or repr(error)
                fault = f"cannot be reached ({cause}); check the address, and that it is running"
            else:
                if answer.status not in _PASSING_FAULTS:
                    return answer
                fault = f"answers with HTTP status {answer.status}; try again later"
                wanted = answer.headers.get("retry-after", "")
            if pause is not None:
                time.sleep(min(float(wanted), _LONGEST_PAUSE) if wanted.isdecimal() else pause)
        raise ModelError(f"after {len(_PAUSES) + 1} tries, {self} {fault}")

    def _get(self, target: str) -> _Answer:
        import http.client

        is_secure = self._url.scheme == "https"
        connect = http.client.HTTPSConnection if is_secure else http.client.HTTPConnection
        connection = connect(self._url.netloc, timeout=self._timeout)
        deadline, body = time.monotonic() + self._timeout, bytearray()
        try:
            connection.request("GET", target, headers={"User-Agent": "vrpbtw"})
            with connection.getresponse() as response:
                # The socket's own timeout starts again with every byte.
                while len(body) <= MAX_FILE_BYTES and (piece := response.read1(2**16)):
                    body += piece
                    if time.monotonic() > deadline:
                        raise TimeoutError
                if response.length and len(body) <= MAX_FILE_BYTES:
                    raise ConnectionError(0, "the reply broke off")
                headers = {name.lower(): value for name, value in response.getheaders()}
                return _Answer(response.status, headers, bytes(body))
        finally:
            connection.close()

    def _reply_in(self, answer: _Answer) -> Json:
        if 300 <= answer.status < 400:
            place = answer.headers.get("location", "").partition("?")[0]
            raise ModelError(
                f"{self} redirects to {shown(place)}, which is not followed; "
                "if you trust that server, give its address"
            )
        try:
            reply = json.loads(answer.body)
        except (ValueError, RecursionError):
            reply = None
        code = reply.get("code") if isinstance(reply, dict) else None
        if code == "TooBig" or answer.status == 414:
            raise TooBigError(f"{self} refuses even a small request as TooBig; raise its limits")
        if not isinstance(reply, dict) or not isinstance(code, str):
            raise ModelError(
                f"{self} answers with HTTP status {answer.status} and "
                f"{shown(answer.body[:200].decode(errors='replace'))}, which is no reply of OSRM; "
                "check the address, and any key that it needs"
            )
        if code != "Ok":
            raise ModelError(
                f"{self} answers with the code {shown(code)} ({shown(reply.get('message', ''))}); "
                + _REMEDIES.get(code, "check the address and the profile")
            )
        return reply
