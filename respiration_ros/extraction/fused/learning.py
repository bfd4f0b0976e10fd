"""Finds a person's breathing signature, and keeps it up to date."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice
from math import nan

import numpy as np

from respiration_ros.extraction.fused.channels import Channels
from respiration_ros.extraction.fused.cleaning import Table, body_gains
from respiration_ros.extraction.fused.origin import Origin, origin_of
from respiration_ros.extraction.fused.search import PLAIN_EVIDENCE, Rhythm, Search
from respiration_ros.extraction.fused.signature import Signature
from respiration_ros.extraction.fused.spectrum import band, round_length
from respiration_ros.extraction.fused.succession import (
    CLEAR_MARGIN,
    Incumbent,
    first_size,
    inhalation_sign,
    next_size,
)

_SPANS = (120, 200, 340)  # steps: short follows changes; long holds slow and faint breathing
_MIN_STEPS = 75
_NEWEST_STEPS = 40
_RHYTHMS_TRIED = 4
_LASTING_SWAY = 5  # attempts
_SHAKING = 0.003  # body sizes of jitter from step to step


@dataclass
class Learner:
    """One attempt, on one window."""

    channels: Channels
    known: Signature | None
    agreement: float  # of the window with the known signature
    faded: bool
    heat_polarity: int
    earlier_sways_hz: Sequence[float]  # the `plain_sway_hz` of the last few attempts
    plain_sway_hz: float = nan
    disturbance: str = ""  # what was found to repeat, if it was not breathing
    known_is_disturbed: bool = False  # and it shows in the known signature's waveform
    _rocking: bool = False
    _sway_hertz: float = 0.0

    def learn(self, table: Table) -> Signature | None:
        settled = self.known is not None and self.agreement > 0.8 and not self.faded
        if settled and len(table.change) >= _SPANS[0] + _NEWEST_STEPS:
            # The newest steps may be the start of a hold, which must not shape the weights.
            table = table.rows(slice(-_NEWEST_STEPS))
        longest = round_length(len(table.change))
        since_movement = round_length(int(np.argmax(np.r_[table.moving[::-1], True])))
        spans = sorted({min(span, longest) for span in _SPANS} | {min(since_movement, _SPANS[0])})
        if self.faded:
            spans = [min(span, longest) for span in (80, _SPANS[0])]
        # While the signature fits, the longest span refines it best.
        for span in spans[::-1] if settled else spans:
            if span >= _MIN_STEPS and (found := self._in_span(table.last(span))):
                return found
        return None

    def _in_span(self, table: Table) -> Signature | None:
        if table.moving.mean() > 0.25:
            return None
        lost = 1 - table.trusted[~table.moving].mean(axis=0)
        usable = (
            table.usable & (lost <= np.percentile(lost[table.usable], 30) + 0.04) & (lost < 0.4)
        )
        if usable.sum() < 6:
            return None
        table = replace(table, usable=usable)
        plain = Search(table.change * table.trusted, usable, self.channels)
        sway = plain.sway()
        if sway and origin_of(sway, self.channels, table, steadied=False).rigid:
            self._rocking, self._sway_hertz = True, sway.hertz
        # Where no background tells of shake or sway, the body's own shift and turn must.
        steadied = self.known is not None and self.known.body_gains is not None
        shaking = (
            np.median(np.abs(np.diff(table.body[:, :2], 2, axis=0)))
            > _SHAKING * self.channels.size_px
        )
        first = self._sway_hertz > 0 or (steadied and shaking)
        if first and (found := self._search_steadied(table)):
            return found
        if found := self._search(plain, table, None):
            return found
        return (
            self._search_steadied(table)
            if not first and (steadied or shaking or self._rocking)
            else None
        )

    def _search_steadied(self, table: Table) -> Signature | None:
        gains = body_gains(table, self.channels)
        return self._search(
            Search(table.steadied(gains) * table.trusted, table.usable, self.channels), table, gains
        )

    def _search(self, search: Search, table: Table, gains: np.ndarray | None) -> Signature | None:
        steadied = gains is not None
        current = band(len(table.change))[1] @ self.known.combine(table)[0] if self.known else None
        for rhythm in islice(search.rhythms(current), _RHYTHMS_TRIED):
            origin = origin_of(rhythm, self.channels, table, steadied=steadied)
            self.disturbance = self.disturbance or origin.disturbance
            self.known_is_disturbed |= rhythm.is_current and bool(origin.disturbance)
            if origin.swaying:
                self.plain_sway_hz = rhythm.hertz
            self._rocking |= origin.rigid and rhythm.margin > CLEAR_MARGIN
            if (
                origin
                and not self._echoes_sway(rhythm, table)
                and (size := self._size(rhythm, origin, current, steadied))
            ):
                return self._signature(search, rhythm, origin, size, gains)
        return None

    def _echoes_sway(self, rhythm: Rhythm, table: Table) -> bool:
        """What is left of a sway repeats at its rate, or at twice that."""
        # Among many tries, one will take a lasting sway for bending.
        alike = sum(abs(rhythm.hertz / hertz - 1) < 0.08 for hertz in self.earlier_sways_hz)
        if alike >= _LASTING_SWAY and not rhythm.is_current:
            return True
        apart_hz = min(abs(rhythm.hertz - multiple * self._sway_hertz) for multiple in (1, 2))
        return apart_hz * len(table.change) < 4

    def _signature(
        self, search: Search, rhythm: Rhythm, origin: Origin, size: float, gains: np.ndarray | None
    ) -> Signature:
        learnt = Signature.learnt(
            rhythm, *search.weights(rhythm, self._columns(rhythm, origin)), size
        )
        known = self.known or learnt
        px, heat = origin.motion_px / abs(size), origin.heat / abs(size)
        units = (px or known.units[0], heat or known.units[1])
        return replace(
            learnt, units=units, anchor=known.anchor or px * (gains is None), body_gains=gains
        )

    def _columns(self, rhythm: Rhythm, origin: Origin) -> slice:
        """The chest alone if it will do: heads fidget, and heat lags and fades when panting."""
        chest = slice(0, 2 * int(self.channels.on_chest.sum()))
        if origin.motion_px and (rhythm.evidence[chest] > PLAIN_EVIDENCE).sum() >= 8:
            return chest
        return self.channels.measured if origin.heat else self.channels.motion

    def _size(
        self, rhythm: Rhythm, origin: Origin, current: np.ndarray | None, steadied: bool
    ) -> float:
        sign = inhalation_sign(rhythm, origin, self.channels, self.heat_polarity)
        if self.known is None or current is None:
            return first_size(origin, sign)
        doubted = self.agreement <= 0.8 or self.known_is_disturbed
        by_heat = self.known.importance[self.channels.heat].sum() > 0.3
        incumbent = Incumbent(self.known, current, self.faded, doubted, by_heat)
        return next_size(rhythm, origin, sign, incumbent, steadied=steadied)
