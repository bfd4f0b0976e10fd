import pytest

from respiration_ros.estimation.trend import TemperatureTrend


def test_the_temperature_trend_ignores_the_cameras_drift():
    trend = TemperatureTrend()
    values = [
        trend.update(35 + second / 50 + (second > 50), 22 + second / 50) for second in range(100)
    ]
    assert (values[40], values[-1]) == pytest.approx((0, 1))
