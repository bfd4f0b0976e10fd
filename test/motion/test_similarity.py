import numpy as np
import pytest

from respiration_ros.motion.similarity import fit_similarity, similarity_basis, similarity_model
from respiration_ros.motion.traces import cell_offsets

BASIS = similarity_basis(cell_offsets(np.ones(2)), np.eye(2)[None])
MOTION = np.array([0.5, -0.2, 0.1, 0.3])


def test_a_similarity_is_found_beside_a_hand():
    shift = BASIS @ MOTION
    shift[:4] += 2.0
    assert fit_similarity(similarity_model(BASIS), shift, np.ones(64)) == pytest.approx(
        MOTION, abs=0.04
    )


def test_edges_that_all_run_one_way_invent_no_motion_along_them():
    basis = similarity_basis(cell_offsets(np.ones(2)), np.diag([0.0, 1.0])[None])
    fit = fit_similarity(similarity_model(basis), basis @ MOTION, np.ones(64))
    assert fit == pytest.approx([0, *MOTION[1:]], abs=0.01)
