import pytest

from respiration_ros.core.config.dashboard_token import TOKEN_VARIABLE, given_token
from respiration_ros.core.errors import RespirationError


@pytest.mark.parametrize("token", ["", "a" * 16])
def test_no_token_or_a_long_one_is_accepted(monkeypatch, token):
    monkeypatch.setenv(TOKEN_VARIABLE, token)
    assert given_token() == token


@pytest.mark.parametrize("token", ["a" * 15, "a" * 16 + "/"])
def test_a_short_or_odd_token_is_refused(monkeypatch, token):
    monkeypatch.setenv(TOKEN_VARIABLE, token)
    with pytest.raises(RespirationError, match="16 or more"):
        given_token()
