"""Writes DETR with a ResNet-50 (Carion et al. 2020) as an ONNX graph, from its published tensors.

The graph takes one RGB picture of height x width x 3 bytes. It gives 100 x 92 probabilities of
COCO's classes, and 100 boxes as centre x, centre y, width and height, in shares of the picture.

Weights are quantised to integers for each output channel, and activations as the network runs, so
no pictures are needed for calibration. Convolutions are written as matrix products, because ONNX
Runtime's integer kernels for those are far faster than its dynamically quantised convolution.
"""

from collections.abc import Mapping
from itertools import count, product
from typing import Any

import numpy as np
from onnx import ModelProto, NodeProto, TensorProto, helper, numpy_helper

_BACKBONE = "model.backbone.conv_encoder.model"
_BOTTLENECKS = (3, 4, 6, 3)  # the number of blocks in each of the ResNet's stages
_LAYERS = 6  # in the encoder, and again in the decoder
_HEADS = 8  # of each attention
_WIDTH = 256  # the transformer's number of features
# ImageNet's statistics for red, green and blue.
_MEAN, _DEVIATION = np.array([0.485, 0.456, 0.406]), np.array([0.229, 0.224, 0.225])
_BATCH_NORM_EPSILON = 1e-5
# Weights get seven bits, since sums of eight-bit products overflow on x86 processors without VNNI.
_MAX_WEIGHT = 63


def detr_graph(tensors: Mapping[str, np.ndarray]) -> ModelProto:
    """Returns the model, given the published tensors by their names in the safetensors file."""
    graph = _Graph(tensors)
    features = _backbone(graph, "picture")
    positions = _sine_positions(graph, features)
    projection = tensors["model.input_projection.weight"][:, :, 0, 0]
    projected = graph.product(features, projection, tensors["model.input_projection.bias"])
    memory = _encoder(graph, graph.op("Reshape", projected, [-1, _WIDTH]), positions)
    objects = _decoder(graph, memory, positions)
    logits = graph.linear(objects, "class_labels_classifier", quantised=False)
    graph.op("Softmax", logits, output="probabilities")
    for layer, activation in enumerate(("Relu", "Relu", "Sigmoid")):
        objects = graph.linear(objects, f"bbox_predictor.layers.{layer}", quantised=False)
        objects = graph.op(activation, objects)
    graph.op("Identity", objects, output="boxes")
    describe = helper.make_tensor_value_info
    inputs = [describe("picture", TensorProto.UINT8, ["height", "width", 3])]
    outputs = [
        describe("probabilities", TensorProto.FLOAT, [100, 92]),
        describe("boxes", TensorProto.FLOAT, [100, 4]),
    ]
    return helper.make_model(
        helper.make_graph(graph.nodes, "detr_resnet_50", inputs, outputs, graph.constants),
        ir_version=8,
        opset_imports=[helper.make_opsetid("", 17)],
    )


class _Graph:
    """An ONNX graph under construction, whose values are passed around by name."""

    def __init__(self, tensors: Mapping[str, np.ndarray]) -> None:
        self.tensors = tensors
        self.nodes: list[NodeProto] = []
        self.constants: list[TensorProto] = []
        self._names = (f"v{number}" for number in count())

    def op(self, kind: str, *inputs: Any, output: str = "", **attributes: Any) -> str:
        """Adds a node and returns its output's name. Any input but a name becomes a constant."""
        names = [value if isinstance(value, str) else self._constant(value) for value in inputs]
        output = output or next(self._names)
        self.nodes.append(helper.make_node(kind, names, [output], **attributes))
        return output

    def linear(self, values: str, name: str, *, quantised: bool = True) -> str:
        weight, bias = self.tensors[f"{name}.weight"], self.tensors[f"{name}.bias"]
        if quantised:
            return self.product(values, weight, bias)
        return self.op("Add", self.op("MatMul", values, weight.T), bias)

    def convolution(self, values: str, name: str, norm: str, stride: int = 1) -> str:
        """Adds a quantised convolution and its batch norm, on height x width x channels.

        Only a 1 x 1 kernel may be given negative values. A larger one pads the quantised values
        with 0, which stands for zero only when none is negative.
        """
        weight, bias = self.with_batch_norm(name, norm)
        matrix = weight.transpose(0, 2, 3, 1).reshape(len(weight), -1)
        return self.product(values, matrix, bias, weight.shape[-1], stride)

    def with_batch_norm(self, name: str, norm: str) -> tuple[np.ndarray, np.ndarray]:
        """Returns a convolution's weight and bias, with the batch norm after it folded in."""
        gain, offset, mean, variance = (
            self.tensors[f"{_BACKBONE}.{norm}.{part}"]
            for part in ("weight", "bias", "running_mean", "running_var")
        )
        scale = gain / np.sqrt(variance + np.float32(_BATCH_NORM_EPSILON))
        weight = self.tensors[f"{_BACKBONE}.{name}.weight"]
        return weight * scale[:, None, None, None], offset - mean * scale

    def product(
        self, values: str, weight: np.ndarray, bias: np.ndarray, kernel: int = 1, stride: int = 1
    ) -> str:
        """Adds an integer matrix product with `weight` (outputs x inputs), and adds the bias."""
        integers, scale, zero = (next(self._names) for _ in range(3))
        self.nodes.append(
            helper.make_node("DynamicQuantizeLinear", [values], [integers, scale, zero])
        )
        if kernel > 1 or stride > 1:
            integers = self._patches(integers, kernel, stride)
        weight_scales = np.maximum(np.abs(weight).max(axis=1), np.float32(1e-12)) / _MAX_WEIGHT
        rounded = np.round(weight.T / weight_scales).astype(np.int8)
        sums = self.op(
            "MatMulInteger", integers, rounded, zero, np.zeros(len(weight_scales), np.int8)
        )
        scaled = self.op(
            "Mul", self.op("Cast", sums, to=TensorProto.FLOAT), self.op("Mul", scale, weight_scales)
        )
        return self.op("Add", scaled, bias)

    def add_and_norm(self, values: str, residual: str, name: str) -> str:
        return self.layer_norm(self.op("Add", values, residual), name)

    def layer_norm(self, values: str, name: str) -> str:
        gain, offset = self.tensors[f"{name}.weight"], self.tensors[f"{name}.bias"]
        return self.op("LayerNormalization", values, gain, offset)

    def _patches(self, values: str, kernel: int, stride: int) -> str:
        """Puts each pixel's neighbourhood side by side along the channels (im2col)."""
        padded = self.op("Pad", values, [kernel // 2, kernel // 2, 0] * 2) if kernel > 1 else values
        shifted = []
        for corner in product(range(kernel), repeat=2):
            ends = [start - kernel + 1 or np.iinfo(np.int32).max for start in corner]
            shifted.append(self.op("Slice", padded, corner, ends, [0, 1], [stride, stride]))
        return self.op("Concat", *shifted, axis=2)

    def _constant(self, values: Any) -> str:
        array = np.asarray(values)
        array = array.astype(np.float32) if array.dtype.kind == "f" else array
        self.constants.append(numpy_helper.from_array(array, name := next(self._names)))
        return name


def _backbone(graph: _Graph, picture: str) -> str:
    """Adds the ResNet-50, whose features are height / 32 x width / 32 x 2048."""
    op = graph.op
    values = op("Sub", op("Cast", picture, to=TensorProto.FLOAT), 255 * _MEAN)
    values = op("Transpose", op("Div", values, 255 * _DEVIATION), perm=[2, 0, 1])
    stem = graph.with_batch_norm("conv1", "bn1")
    values = op("Conv", op("Unsqueeze", values, [0]), *stem, strides=[2, 2], pads=[3] * 4)
    values = op("MaxPool", op("Relu", values), kernel_shape=[3, 3], strides=[2, 2], pads=[1] * 4)
    values = op("Transpose", op("Squeeze", values, [0]), perm=[1, 2, 0])
    for stage, blocks in enumerate(_BOTTLENECKS, 1):
        for block in range(blocks):
            name, stride = f"layer{stage}.{block}", 2 if stage > 1 and block == 0 else 1
            inner = op("Relu", graph.convolution(values, f"{name}.conv1", f"{name}.bn1"))
            inner = op("Relu", graph.convolution(inner, f"{name}.conv2", f"{name}.bn2", stride))
            inner = graph.convolution(inner, f"{name}.conv3", f"{name}.bn3")
            if block == 0:
                shortcut = f"{name}.downsample"
                values = graph.convolution(values, f"{shortcut}.0", f"{shortcut}.1", stride)
            values = op("Relu", op("Add", values, inner))
    return values


def _sine_positions(graph: _Graph, features: str) -> str:
    """Adds the positional encoding, pixels x 256: sines and cosines of the row, then the column."""
    op, index = graph.op, np.arange(_WIDTH // 2)
    frequencies = 2 * np.pi / 10000 ** (2 * (index // 2) / len(index))
    shape = op("Cast", op("Shape", features), to=TensorProto.FLOAT)
    halves = []
    for axis in (0, 1):
        length = op("Gather", shape, axis)
        shares = op("Div", op("Range", 1.0, op("Add", length, 1.0), 1.0), length)
        angles = op("Mul", op("Unsqueeze", shares, [1]), frequencies)
        waves = op("Sin", op("Add", angles, index % 2 * np.pi / 2))
        padded = op("Pad", waves, [0, axis * len(index), 0, (1 - axis) * len(index)])
        halves.append(op("Unsqueeze", padded, [1 - axis]))
    return op("Reshape", op("Add", *halves), [-1, _WIDTH])


def _encoder(graph: _Graph, values: str, positions: str) -> str:
    for layer in range(_LAYERS):
        name = f"model.encoder.layers.{layer}"
        with_positions = graph.op("Add", values, positions)
        values = _attention(
            graph, f"{name}.self_attn", values, (with_positions, with_positions, values)
        )
        values = _feed_forward(graph, name, values)
    return values


def _decoder(graph: _Graph, memory: str, positions: str) -> str:
    learnt = graph.tensors["model.query_position_embeddings.weight"]
    queries, values = graph.op("Identity", learnt), graph.op("Identity", np.zeros_like(learnt))
    keys = graph.op("Add", memory, positions)
    for layer in range(_LAYERS):
        name = f"model.decoder.layers.{layer}"
        with_positions = graph.op("Add", values, queries)
        values = _attention(
            graph, f"{name}.self_attn", values, (with_positions, with_positions, values)
        )
        with_positions = graph.op("Add", values, queries)
        values = _attention(graph, f"{name}.encoder_attn", values, (with_positions, keys, memory))
        values = _feed_forward(graph, name, values)
    return graph.layer_norm(values, "model.decoder.layernorm")


def _attention(graph: _Graph, name: str, residual: str, inputs: tuple[str, str, str]) -> str:
    """Adds multi-head attention, whose queries, keys and values are projected from `inputs`.

    The projections are not quantised, because that would lower the detections' scores.
    """
    op, size = graph.op, _WIDTH // _HEADS
    queries, keys, values = (
        op(
            "Reshape",
            graph.linear(source, f"{name}.{part}_proj", quantised=False),
            [-1, _HEADS, size],
        )
        for source, part in zip(inputs, "qkv", strict=True)
    )
    scores = op(
        "MatMul", op("Transpose", queries, perm=[1, 0, 2]), op("Transpose", keys, perm=[1, 2, 0])
    )
    weights = op("Softmax", op("Mul", scores, size**-0.5))
    mixed = op("MatMul", weights, op("Transpose", values, perm=[1, 0, 2]))
    joined = op("Reshape", op("Transpose", mixed, perm=[1, 0, 2]), [-1, _WIDTH])
    attended = graph.linear(joined, f"{name}.out_proj", quantised=False)
    return graph.add_and_norm(attended, residual, f"{name}_layer_norm")


def _feed_forward(graph: _Graph, name: str, values: str) -> str:
    hidden = graph.op("Relu", graph.linear(values, f"{name}.fc1"))
    return graph.add_and_norm(
        graph.linear(hidden, f"{name}.fc2"), values, f"{name}.final_layer_norm"
    )
