from threading import Event

from respiration_ros.core.records.frames import Modality, Picture
from respiration_ros.nodes.base.picture_queue import PictureQueue


def test_a_full_queue_drops_the_oldest_but_passes_its_restart_on():
    queue = PictureQueue(max_span_s=0.25)
    dropped = sum(
        queue.put(Picture(number / 10, None, Modality.GREY, restarted=number == 0))
        for number in range(10)
    )
    first = next(queue.until(Event()))
    assert (dropped, first.stamp, first.restarted) == (7, 0.7, True)


def test_a_stamp_that_goes_back_drops_the_pictures_that_wait():
    queue = PictureQueue(max_span_s=0.25)
    dropped = [queue.put(Picture(stamp, None, Modality.GREY)) for stamp in (5.0, 5.2, 1.0)]
    assert (dropped, next(queue.until(Event())).stamp) == ([0, 0, 2], 1.0)
