import numpy as np
from support.nights import Sleeper, night_of, timed_results

from respiration_ros.report.summary import Summary


def test_time_without_pictures_is_there_and_not_measured():
    night = night_of(
        timed_results([Sleeper(1, 0, 400, covered=((20, 40),))], 400, gaps=((100, 300),))
    )
    summary = Summary.of(night, night.places[0])
    assert (summary.present_s, summary.measured_text) == (400, "3 min 00 s (45%)")
    assert summary.unmeasured_reasons == [("no pictures", 200), ("covered", 20)]
    gaps = [(event.start_s, event.end_s) for event in night.events if event.kind == "no pictures"]
    assert gaps == [(100, 300)]
    assert np.isnan(night.places[0].wave[1000:2800]).sum() == 1800
