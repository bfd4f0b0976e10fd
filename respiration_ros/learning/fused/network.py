"""The network of `fused`: a mask estimator, a beamformer, and a U-Net as the post-filter."""

import torch
from torch import Tensor, nn
from torch.nn import functional

from respiration_ros.learning.fused.beamformer import BEAMS, Beamformer, Intermediates
from respiration_ros.learning.fused.layers import (
    WIDTH,
    Convolution,
    ResidualBlock,
    gaussian_smoothing,
    mlp,
    softsign,
)
from respiration_ros.learning.fused.masking import PATCH, PATCH_WIDTH, MaskEstimator
from respiration_ros.motion.traces import WINDOW_SAMPLES
from respiration_ros.waveform.inputs import SCENE_FEATURES, VARIANTS

# These are the widths of the U-Net's levels. Each level has half the samples of the one before.
_WIDTHS = (32, 48, WIDTH)
_DILATIONS = (1, 2, 4, 8, 3, 1)


class FusedNetwork(nn.Module):
    """Maps a batch of the arrays in `waveform.inputs.Inputs` to batch x 5 x samples.

    The five outputs are the waveform, the three logits that breathing is visible, absent and
    obscured, and the logit that inhalation is upward in the waveform.
    """

    def __init__(self) -> None:
        super().__init__()
        self.mask, self.beamformer, self.post_filter = MaskEstimator(), Beamformer(), PostFilter()
        self.patch_context = nn.Linear(PATCH_WIDTH, WIDTH)
        self.channel_context = mlp(2 * WIDTH, WIDTH)

    def forward(self, channels: Tensor, features: Tensor, scene: Tensor) -> Tensor:
        return self.with_intermediates(channels, features, scene)[0]

    def with_intermediates(
        self, channels: Tensor, features: Tensor, scene: Tensor
    ) -> tuple[Tensor, Intermediates]:
        """Returns the output, and the beamformer's inner values that the loss also needs."""
        mask, patches = self.mask(channels, features, scene)
        masked = channels[:, :, :VARIANTS] * mask[:, :, None]
        weights, steering, embedding, intermediates = self.beamformer(masked, features, patches)

        # A beam is divided by the unmasked share of its channels, so that it keeps its size while
        # some of them are masked.
        shares = (weights * steering).abs().unflatten(-1, (-1, VARIANTS)).sum(-1)
        shares = shares / (shares.sum(-1, keepdim=True) + 1e-9)
        coverage = shares @ mask
        beams = weights @ masked.flatten(1, 2) / (coverage + 0.2)

        # The post-filter is also told about the channels that the first beam is made of.
        used = shares[:, :1]
        by_patch = self.patch_context((used @ patches.flatten(2)).unflatten(-1, (-1, PATCH_WIDTH)))
        overall = self.channel_context(torch.cat([(used @ embedding)[:, 0], embedding.mean(1)], -1))
        context = (by_patch[:, 0] + overall[:, None]).transpose(1, 2)
        return self.post_filter(beams, coverage, scene, context), intermediates


class PostFilter(nn.Module):
    """Integrates the beams, mixes them into the waveform, and classifies each sample."""

    integrator: Tensor
    smoother: Tensor

    def __init__(self) -> None:
        super().__init__()
        cumulative_sum = torch.ones(WINDOW_SAMPLES, WINDOW_SAMPLES).triu()
        without_drift = cumulative_sum - cumulative_sum @ gaussian_smoothing(30)
        self.register_buffer("integrator", without_drift, persistent=False)
        self.register_buffer("smoother", gaussian_smoothing(15), persistent=False)
        inputs = (3 * BEAMS + 2 + SCENE_FEATURES, *_WIDTHS[:-1])
        self.encoder = nn.ModuleList(
            Convolution(wide, wider, 6, 2, 2) for wide, wider in zip(inputs, _WIDTHS, strict=True)
        )
        self.bottleneck = nn.Sequential(
            *(ResidualBlock(WIDTH, dilation) for dilation in _DILATIONS)
        )
        self.decoder = nn.ModuleList(
            nn.ConvTranspose1d(wider, wide, 4, 2, 1)
            for wider, wide in zip(_WIDTHS[::-1], (*_WIDTHS[-2::-1], BEAMS + 1), strict=True)
        )
        self.refine = nn.ModuleList(ResidualBlock(width, 1) for width in _WIDTHS[-2::-1])
        self.classes, self.polarity = Convolution(WIDTH, 3, 1), mlp(WIDTH, 1)

    def forward(self, beams: Tensor, coverage: Tensor, scene: Tensor, context: Tensor) -> Tensor:
        # The first row of `scene` is 0 in the padding before a short window, and 1 elsewhere.
        valid = scene[:, :1]
        waves = beams @ self.integrator * valid
        power = (waves[:, :1] ** 2).sum(-1, keepdim=True) / valid.sum(-1, keepdim=True)
        waves, beams = (signal * torch.rsqrt(power + 1e-6) for signal in (waves, beams))
        first_wave = waves[:, :1]
        envelope = torch.sqrt(first_wave**2 @ self.smoother + 0.01)
        normalised = [softsign(waves / envelope), softsign(3 * beams / envelope)]
        values = torch.cat(
            [*normalised, coverage, torch.log(envelope), softsign(first_wave), scene], 1
        )

        skips = []
        for layer in self.encoder:
            skips.append(values := functional.silu(layer(values)))
        values = self.bottleneck(values + context)
        classes = functional.interpolate(self.classes(values), scale_factor=PATCH, mode="linear")
        upward = self.polarity(values.mean(-1))[..., None].expand(-1, -1, WINDOW_SAMPLES)
        for layer, refine, skip in zip(self.decoder, self.refine, skips[-2::-1], strict=False):
            values = refine(functional.silu(layer(values)) + skip)
        gains = self.decoder[-1](values)
        wave = first_wave + (gains[:, 1:] * waves).sum(1, keepdim=True) + gains[:, :1] * envelope
        return torch.cat([wave, classes, upward], 1)
