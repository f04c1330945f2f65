"""Who may reach the dashboard, and what they may do there."""

from __future__ import annotations

import ipaddress
import os
import re
from dataclasses import dataclass, field
from pathlib import Path

from warehouse.errors import UsageError

SECRET_VARIABLE = "STACKFACTOR_DASHBOARD_SECRET"
# Characters. Guesses are slowed and never locked out, so a short word would fall in time.
SHORTEST_SECRET = 12
WRITABLE, CORRECTIONS_ONLY, READ_ONLY = "writable", "corrections-only", "read-only"
_LOOPBACK_NAMES = ("localhost", "127.0.0.1", "::1")
_HOST_NAME = re.compile(r"[\w-]+(\.[\w-]+)*", re.ASCII)


@dataclass(frozen=True)
class Access:
    host: str = "127.0.0.1"  # the address to listen on
    allow_writes: bool = False
    other_names: tuple[str, ...] = ()  # by which browsers reach it, as `host_name` gives them
    secret: str | None = field(default=None, repr=False)

    @property
    def is_shared(self) -> bool:
        """Whether other machines reach it, directly or through a proxy."""
        return not all(map(is_loopback, (self.host, *self.other_names)))

    @property
    def mode(self) -> str:
        if self.is_shared and not self.allow_writes:
            return READ_ONLY
        return CORRECTIONS_ONLY if self.is_shared and not self.secret else WRITABLE

    @property
    def allowed_hosts(self) -> list[str]:
        """The names that a request may carry. Empty, for any, where it listens widely and was told no names.

        Else a web page could reach the dashboard under a name of its own that resolves to this machine.
        """
        if not is_loopback(self.host) and not self.other_names:
            return []
        own = [] if self.host in ("0.0.0.0", "::") else [self.host.lower()]
        return list(dict.fromkeys([*_LOOPBACK_NAMES, *own, *self.other_names]))

    def notices(self) -> list[str]:
        """What the person who starts the dashboard should know."""
        lines = ["It asks for the shared secret."] if self.secret else []
        if not self.is_shared:
            return lines
        if self.secret:
            lines.append("Without TLS in front, the secret and the data cross the network unencrypted.")
        else:
            reach = "read the warehouse" if self.mode == READ_ONLY else "read the warehouse and correct it"
            lines.append(f"It has no login: whoever can reach this address can {reach}.")
            lines.append(f"Adding files is off: it needs a secret, in ${SECRET_VARIABLE} or `--secret-file`.")
        if self.mode == READ_ONLY:
            lines.append("Corrections are off; `--allow-writes` turns them on.")
        if not self.allowed_hosts:
            lines.append("It answers to any host name; `--allow-host NAME` limits that.")
        return lines


def is_loopback(host: str) -> bool:
    """Any name but localhost counts as beyond loopback, since it may resolve to anything."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def host_name(given: str) -> str:
    """A value of `--allow-host`, in the form in which requests are compared with it."""
    name = given.strip().strip("[]").rstrip(".").lower()
    try:
        return str(ipaddress.ip_address(name))
    except ValueError:
        if _HOST_NAME.fullmatch(name):
            return name
    raise UsageError(f"--allow-host is {given!r}. Give a name alone, such as factors.example.org: no http://, no port.")


def read_secret(file: Path | None) -> str | None:
    """From the file, else from the environment. An empty one is an error, lest a slip leave the dashboard open."""
    if file:
        try:
            text, source = file.read_text(encoding="utf-8-sig"), str(file)
        except OSError as error:
            raise UsageError(f"{file}: cannot read the secret ({error.strerror}). Check the path.") from error
        except UnicodeError:
            raise UsageError(f"{file}: the secret is not UTF-8 text. Save the file as UTF-8.") from None
    elif SECRET_VARIABLE in os.environ:
        text, source = os.environ[SECRET_VARIABLE], f"${SECRET_VARIABLE}"
    else:
        return None
    secret = text.strip()
    if len(secret) < SHORTEST_SECRET or not secret.isprintable():
        raise UsageError(
            f"{source}: the secret must be one line of at least {SHORTEST_SECRET} characters. Make one with: "
            'python -c "import secrets; print(secrets.token_urlsafe())"'
        )
    return secret
