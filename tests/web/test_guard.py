"""Who may ask and who may write."""

import socket

import pytest

from streamer.domain.errors import InputError
from streamer.web.guard import Guard, proxy_name
from tests.support.commands import streamer
from tests.web.explorer import XIN_DONG, Explorer

WRITE, READ = "a-token-that-may-write", "a-token-that-may-only-read"
LINK = {"type": "link", "records": [{"id": "r1"}, {"id": "r7"}]}


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Origin": "http://elsewhere.test"}, 403),
        ({"Origin": "null"}, 403),
        ({"Origin": "http://127.0.0.1"}, 403),
        ({"Host": "elsewhere.test", "Origin": "http://elsewhere.test"}, 403),
        ({"Host": "localhost.elsewhere.test"}, 403),
        ({"Content-Type": "text/plain"}, 415),
    ],
)
def test_another_site_s_page_cannot_write(xin_dong, headers, status):
    xin_dong.call("POST", "/api/decisions", LINK, status, headers)
    assert xin_dong.home("r1") != xin_dong.home("r7")


def test_only_its_own_names_may_read(xin_dong):
    for host, status in (("elsewhere.test", 403), ("proxy.test:443", 200), ("[::1]:80", 200)):
        xin_dong.call("GET", "/api/search", status=status, headers={"Host": host})
    xin_dong.call("GET", "/api/search", headers={"Origin": "https://proxy.test"})
    assert "default-src 'self'" in xin_dong.request("GET", "/")[1]["Content-Security-Policy"]


def test_every_route_needs_a_token_and_only_one_token_writes(tmp_path):
    def bearer(token):
        return {"Authorization": f"Bearer {token}"}

    (tmp_path / "records.csv").write_text(XIN_DONG)
    env = {"STREAMER_TOKEN": WRITE, "STREAMER_READ_TOKEN": READ}
    with Explorer(tmp_path, tmp_path / "records.csv", env=env) as explorer:
        paths = explorer.call("GET", "/openapi.json", headers=bearer(READ))["paths"]
        for path, methods in paths.items():
            for method in methods:
                for headers in ({}, bearer(WRITE[:-1]), bearer("é")):
                    plain = path.replace("{", "").replace("}", "")
                    explorer.call(method.upper(), plain, None, 401, headers)
        explorer.call("POST", "/api/lookup", {"records": []}, 200, bearer(READ))
        explorer.call("POST", "/api/decisions", LINK, 403, bearer(READ))
        made = explorer.call("POST", "/api/decisions", LINK, 200, bearer(WRITE))["decision"]
        explorer.call("DELETE", f"/api/decisions/{made['id']}", None, 403, bearer(READ))


@pytest.mark.parametrize("given", ["Proxy.test", "proxy.test:8443", "https://proxy.test:8443/"])
def test_a_proxy_is_admitted_however_its_name_is_written(given):
    guard = Guard(hosts=frozenset([proxy_name(given)]))
    guard.check_host({"Host": "proxy.test:8443"})
    assert guard.admit({"Host": "localhost", "Origin": "https://proxy.test:8443"})


@pytest.mark.parametrize("given", ["", " ", "*.proxy.test", "a.test,b.test"])
def test_a_proxy_needs_one_name(given):
    with pytest.raises(InputError, match="--allow-host"):
        proxy_name(given)


def test_read_only_binds_every_caller():
    assert Guard().admit({}) is True
    assert Guard(read_only=True).admit({}) is False
    assert Guard(WRITE, read_only=True).admit({"Authorization": f"Bearer {WRITE}"}) is False


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "", "server.test"])
def test_an_address_beyond_loopback_needs_a_token(host):
    with pytest.raises(InputError, match="STREAMER_TOKEN"):
        Guard().require_safe(host)
    with pytest.raises(InputError, match="16"):
        Guard("short").require_safe(host)
    Guard(read_token=READ).require_safe(host)


def test_the_command_refuses_with_the_cause(tmp_path):
    def refusal(*arguments):
        return streamer("serve", "--store", tmp_path / "none.db", *arguments, code=2).stderr

    assert "needs a token" in refusal("--host", "0.0.0.0", "--port", 0)
    assert "not one host's name" in refusal("--allow-host", "", "--port", 0)
    assert "there is no store" in refusal("--port", 0)
    assert "model flags need files" in refusal("--port", 0, "--time", "year")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "in use" in refusal("--port", taken.getsockname()[1])
