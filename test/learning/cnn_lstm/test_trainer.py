import pytest
from support.recipes import trainer

from respiration_ros.core.errors import RespirationError
from respiration_ros.core.runtime.network import weights_path
from respiration_ros.learning.cnn_lstm.trainer import FaceTrainer


def test_the_weights_of_cnn_lstm_start_it_but_not_a_rival():
    path = str(weights_path("cnn_lstm"))
    assert trainer(FaceTrainer, "cnn_lstm").checked_start(path) == path
    with pytest.raises(RespirationError, match="holds cnn_lstm, not physnet"):
        trainer(FaceTrainer, "physnet").checked_start(path)
    with pytest.raises(RespirationError, match="No weights ship for physnet"):
        trainer(FaceTrainer, "physnet").checked_start("")
