"""The address at which a proxy, such as JupyterHub's, offers the server."""

import re
from typing import NamedTuple
from urllib.parse import unquote

from edgeon._model.errors import InputError

_ADDRESS = re.compile(r"(https?)://([\w.-]+|\[[\da-f:]+\])(:\d+)?(/[^?#\s]*)?", re.I | re.ASCII)
_USUAL_PORTS = {"http": ":80", "https": ":443"}


class Proxy(NamedTuple):
    """As a browser spells it."""

    scheme: str
    host: str
    path: str

    @classmethod
    def at(cls, address: str, port: int) -> "Proxy":
        """`{port}` in the address stands for the server's own."""
        if not (parts := _ADDRESS.fullmatch(address.replace("{port}", str(port)))):
            raise InputError(
                f"--proxy takes an address such as https://hub.example/user/me/proxy/{{port}}/, "
                f"not {address!r}."
            )
        scheme, own_port = parts[1].lower(), parts[3] or ""
        host = parts[2].lower() + own_port * (own_port != _USUAL_PORTS[scheme])
        return cls(scheme, host, (parts[4] or "").rstrip("/"))

    @property
    def origin(self) -> str:
        return f"{self.scheme}://{self.host}"

    def within(self, path: str) -> str:
        """Some proxies pass their own part of the path on, and some do not."""
        own = unquote(self.path)
        return path.removeprefix(own) if path.startswith(f"{own}/") else path
