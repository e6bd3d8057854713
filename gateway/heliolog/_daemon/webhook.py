"""One POST of JSON to an address that may be a secret, and so is in no message."""

import base64
import http.client
from urllib.parse import unquote, urlsplit

_TIMEOUT = 10


def post(url: str, body: bytes) -> str | None:
    """None if it was taken, else why not. A redirect is not followed."""
    parts = urlsplit(url)
    kind = http.client.HTTPSConnection if parts.scheme == "https" else http.client.HTTPConnection
    headers = {"Content-Type": "application/json", "User-Agent": "heliolog"}
    if parts.username:
        login = f"{unquote(parts.username)}:{unquote(parts.password or '')}"
        headers["Authorization"] = f"Basic {base64.b64encode(login.encode()).decode()}"
    connection = kind(parts.hostname or "", parts.port or kind.default_port, timeout=_TIMEOUT)
    try:
        connection.request("POST", (parts.path or "/") + f"?{parts.query}" * bool(parts.query), body, headers)
        status = connection.getresponse().status
    except (OSError, UnicodeError, http.client.HTTPException) as error:
        return getattr(error, "strerror", None) or type(error).__name__
    finally:
        connection.close()
    return None if 200 <= status < 300 else f"it answered {status}"
