from support.tracks import picture, subjects_at

from respiration_ros.display.following import RegionFollower


def test_the_overlay_follows_between_cycles_also_when_subjects_arrive_late():
    following, subjects = RegionFollower(), subjects_at(0, 20)
    following.in_picture(picture(0, 20), None)
    for frame in range(1, 10):
        (drawn,) = following.in_picture(picture(frame / 10, 20 + 4 * frame), subjects).subjects
        assert (
            abs(drawn.face.x - (30 + 4 * frame)) <= 1 and abs(drawn.chest.x - (20 + 4 * frame)) <= 2
        )
