import pytest

from respiration_ros.dashboard.access import is_loopback


@pytest.mark.parametrize("address", ["127.0.0.1", "127.0.1.1", "::1", "localhost"])
def test_a_loopback_address_needs_no_token(address):
    assert is_loopback(address)


@pytest.mark.parametrize("address", ["0.0.0.0", "::", "192.0.2.1", "localhost.example", ""])
def test_any_other_address_needs_one(address):
    assert not is_loopback(address)
