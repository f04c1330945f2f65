import time

import pytest
from starlette.responses import PlainTextResponse
from starlette.testclient import TestClient
from starlette.websockets import WebSocket, WebSocketDisconnect

from stackfactor.dashboard.access import Access
from stackfactor.dashboard.guard import Guard
from stackfactor.dashboard.sign_in import SignIn

SECRET = "made-up sécret 123"
HERE = "http://factors.example:8501"


async def behind(scope, receive, send):
    if scope["type"] == "websocket":
        await WebSocket(scope, receive, send).accept()
    else:
        await PlainTextResponse("served")(scope, receive, send)


def visitor(secret=SECRET, allow_writes=True):
    """A client that calls the guard in this process; nothing listens."""
    access = Access("0.0.0.0", allow_writes, ("factors.example",), secret)
    return TestClient(Guard(behind, access, 8501), base_url=HERE, follow_redirects=False)


def opens_socket(client, **headers):
    try:
        with client.websocket_connect("ws://factors.example:8501/_stcore/stream", headers=headers):
            return True
    except WebSocketDisconnect:
        return False


def test_signing_in_leads_back_to_the_page_with_a_cookie_that_scripts_cannot_read():
    client = visitor()
    assert (client.get("/trace").status_code, opens_socket(client)) == (401, False)
    assert "not the secret" in client.post("/trace", data={"secret": SECRET[:-1]}).text
    answer = client.post("/trace?test=1", data={"secret": SECRET})
    assert (answer.status_code, answer.headers["location"]) == (303, "?test=1")
    assert "HttpOnly" in answer.headers["set-cookie"] and "Secure" not in answer.headers["set-cookie"]
    assert (client.get("/trace").text, opens_socket(client, origin=HERE)) == ("served", True)
    assert client.get("/").headers["x-frame-options"] == "SAMEORIGIN"
    behind_tls = client.post("/", data={"secret": SECRET}, headers={"origin": "https://factors.example:8501"})
    assert "Secure" in behind_tls.headers["set-cookie"]


def test_a_ticket_is_good_only_where_it_was_given_and_for_twelve_hours(monkeypatch):
    sign_in, now = SignIn(SECRET), time.time()
    ticket = sign_in.new_ticket()
    assert sign_in.honours(ticket)
    assert not any(map(sign_in.honours, ["", "é.é.é", SECRET, f"x{ticket}", SignIn(SECRET).new_ticket()]))
    monkeypatch.setattr(time, "time", lambda: now + 12 * 3600 + 60)
    assert not sign_in.honours(ticket)


def test_a_proxy_may_give_the_secret_and_its_wrong_guesses_are_slowed_too():
    client, right = visitor(), {"authorization": f"Bearer {SECRET}".encode()}
    assert client.get("/", headers=right).text == "served"
    codes = [client.get("/", headers={"authorization": f"Bearer {n}"}).status_code for n in range(6)]
    assert codes == [401, 401, 401, 401, 429, 429]
    assert 0 < int(client.get("/", headers=right).headers["retry-after"]) <= 60
    assert client.post("/", data={"secret": SECRET}).status_code == 429


def test_failures_hold_up_their_address_and_many_hold_up_all():
    now = 0
    sign_in = SignIn(SECRET, lambda: now)
    for _ in range(5):
        sign_in.accepts("wrong", "first")
    now = 59
    assert (sign_in.accepts(SECRET, "first"), sign_in.accepts(SECRET, "second")) == (False, True)
    now = 60
    assert sign_in.accepts(SECRET, "first")
    for number in range(50):
        sign_in.accepts("wrong", f"desk {number}")
    assert sign_in.seconds_to_wait("second") == 60


@pytest.mark.parametrize("secret", [SECRET, None])
@pytest.mark.parametrize(
    "origin", ["http://other.example", "http://factors.example:9", "http://localhost:8501", "null"]
)
def test_another_sites_page_cannot_write_even_for_someone_signed_in(secret, origin):
    client = visitor(secret)
    client.post("/", data={"secret": SECRET})
    assert client.put("/any", headers={"origin": HERE}).text == "served"
    assert client.put("/any", headers={"origin": origin}).status_code == 403
    assert client.post("/", data={"secret": SECRET}, headers={"origin": origin}).status_code == 403
    assert client.put("/any", headers={"sec-fetch-site": "cross-site"}).status_code == 403
    assert not opens_socket(client, origin=origin)


def test_only_the_allowed_names_are_answered():
    client = visitor(None)
    names = ["FACTORS.example.", "localhost:1", "[::1]:8501", "other.example", "0.0.0.0", "[", ""]
    assert [client.get("/", headers={"host": name}).status_code for name in names] == [200] * 3 + [400] * 4


def test_beyond_loopback_an_upload_needs_the_secret_and_writing():
    for secret, allow_writes, code in [(None, True, 403), (SECRET, False, 403), (SECRET, True, 200)]:
        client = visitor(secret, allow_writes)
        client.post("/", data={"secret": SECRET})
        assert client.put("/_stcore/upload_file/session/file").status_code == code
