import pytest

from respiration_ros.core.config.redaction import SOURCE_VARIABLE, redacted, revealed


@pytest.mark.parametrize(
    ("url", "shown"),
    [
        ("rtsp://me:s3cret@cam/a", "rtsp://***@cam/a"),
        ("rtsp://me:s3@c/ret@cam", "rtsp://***@cam"),
        ("http://cam/v?pwd=s3cret", "http://cam/v?***"),
        ("rtsp://cam/user=a_password=s3cret_channel=1", "rtsp://cam/user=a_password=***"),
    ],
)
def test_passwords_are_hidden(url, shown):
    assert redacted(url) == shown


@pytest.mark.parametrize(
    ("url", "shown"),
    [
        ("http://c/v?user=a@b.c&pw=secret", "http://***"),
        ("http://c/?password=p@secret", "http://***"),
        ("rtsp:/me:secret@cam", "rtsp:/***@cam"),
        ("me:secret@cam", "***@cam"),
    ],
)
def test_passwords_in_odd_urls_are_hidden(url, shown):
    assert redacted(url) == shown


@pytest.mark.parametrize("source", ["rtsp://cam:554/a", "sim:cabin", "night@home/key=1.mp4"])
def test_a_source_without_a_secret_is_left_alone(source):
    assert redacted(source) == source


def test_the_environments_url_replaces_only_its_own_redacted_form():
    environment = {SOURCE_VARIABLE: "rtsp://me:secret@cam/a"}
    assert revealed("rtsp://***@cam/a", environment) == "rtsp://me:secret@cam/a"
    assert revealed("rtsp://***@other/a", environment) == "rtsp://***@other/a"
    assert revealed("rtsp://***@cam/a", {}) == "rtsp://***@cam/a"
