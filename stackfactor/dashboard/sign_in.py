"""Checking the shared secret, slowing wrong guesses, and the tickets of browsers that have signed in."""

from __future__ import annotations

import hashlib
import hmac
import math
import secrets
import time
from collections import deque
from collections.abc import Callable

from itsdangerous import TimestampSigner

# A working day, with some to spare.
SIGNED_IN_SECONDS = 12 * 3600
# Wrong guesses allowed in any such span: a few slips from each desk, and a cap for guessers with many addresses.
GUESS_SPAN_SECONDS = 60
GUESSES_PER_ADDRESS = 5
GUESSES_IN_ALL = 50


class SignIn:
    """Used from the server's one event loop, so guesses that arrive together are still counted one by one."""

    def __init__(self, secret: str, clock: Callable[[], float] = time.monotonic) -> None:
        self._digest, self._clock = _digest(secret), clock
        # A key of its own: a ticket tells nothing about the secret, and a restart signs everyone out.
        self._signer = TimestampSigner(secrets.token_bytes(), digest_method=hashlib.sha256)
        self._failures: deque[tuple[float, str]] = deque(maxlen=GUESSES_IN_ALL)

    def seconds_to_wait(self, address: str) -> int:
        """Until this address may guess again; 0 if it may now."""
        from_all = [at for at, _ in self._failures]
        from_here = [at for at, guesser in self._failures if guesser == address]
        waits = [
            times[-most] + GUESS_SPAN_SECONDS - self._clock()
            for times, most in ((from_here, GUESSES_PER_ADDRESS), (from_all, GUESSES_IN_ALL))
            if len(times) >= most
        ]
        return math.ceil(max([0, *waits]))

    def accepts(self, guess: str, address: str) -> bool:
        """During a wait even the right secret is refused, or guessing could go on at full speed."""
        if self.seconds_to_wait(address):
            return False
        # Digests are of one length, so the time taken does not give away the secret's.
        is_right = hmac.compare_digest(_digest(guess.strip()), self._digest)
        if not is_right:
            self._failures.append((self._clock(), address))
        return is_right

    def new_ticket(self) -> str:
        return self._signer.sign(secrets.token_urlsafe()).decode()

    def honours(self, ticket: str) -> bool:
        return self._signer.validate(ticket, max_age=SIGNED_IN_SECONDS)


def _digest(text: str) -> bytes:
    return hashlib.sha256(text.encode(errors="replace")).digest()
