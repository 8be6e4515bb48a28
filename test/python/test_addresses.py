"""The address policy as a pure function: nothing here opens a socket or resolves a name."""

import asyncio

import pytest

from sparkwatch.gateway.addresses import check
from sparkwatch.gateway.problems import Problem


def checked(url, *addresses):
    async def resolver(_host, _port):
        if not addresses:
            raise OSError("no such name")
        return list(addresses)

    return asyncio.run(check(url, resolver))


@pytest.mark.parametrize("address", ["127.0.0.1", "::1", "10.1.2.3", "192.168.0.7", "fd12::1"])
def test_loopback_and_private_addresses_are_allowed(address):
    assert checked("http://driver:4040", address).addresses == (address,)


@pytest.mark.parametrize(
    "address",
    ["169.254.169.254", "::ffff:169.254.169.254", "fe80::1", "fd00:ec2::254", "100.100.100.200"],
)
def test_a_name_with_any_link_local_or_metadata_address_is_refused(address):
    with pytest.raises(Problem) as raised:
        checked("http://driver:4040", "10.0.0.1", address)
    assert raised.value.kind == "refused-address"


@pytest.mark.parametrize(
    "url",
    [
        "file:///tmp/x",
        "ftp://a",
        "http://u:p@a",
        "http://a?x=1",
        "http://a#x",
        "http://",
        "http://a:x",
    ],
)
def test_anything_but_a_plain_http_url_is_refused(url):
    with pytest.raises(Problem) as raised:
        checked(url, "127.0.0.1")
    assert raised.value.kind == "refused-address"


def test_a_name_that_does_not_resolve_is_named():
    with pytest.raises(Problem) as raised:
        checked("http://driver:4040")
    assert (raised.value.kind, raised.value.detail) == ("name-unknown", "driver")
