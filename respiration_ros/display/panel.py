"""Draws the column beside the picture, with a card for each person."""

from collections.abc import Sequence

import cv2
import numpy as np

from respiration_ros.core.records.vitals import State, Vitals
from respiration_ros.display import style
from respiration_ros.display.board import PLAYBACK_DELAY_S, Entry
from respiration_ros.display.lettering import width_of, write

WIDTH = 340
_PAD, _FOOTER, _TEXT_HEIGHT = 8, 22, 46
_MAX_CARD_HEIGHT, _MIN_CARD_HEIGHT = 150, 54
_SHOWN_S = 20.0
_BACKGROUND, _CARD, _WHITE, _GREY = (18, 20, 24), (38, 42, 50), (255, 255, 255), (185, 190, 200)


class Panel:
    """Draws the cards, and caches each subject's waveform until a new result comes."""

    def __init__(self) -> None:
        self._waves: dict[int, tuple[object, np.ndarray, np.ndarray, list[float]]] = {}

    def draw(
        self, entries: Sequence[Entry], about_nobody: Vitals | None, stamp: float, height: int
    ) -> np.ndarray:
        """Returns the panel as `height` x `WIDTH` x 3 uint8 RGB. `stamp` is the present time."""
        canvas = np.empty((height, WIDTH, 3), np.uint8)
        cv2.rectangle(canvas, (0, 0), (WIDTH, height), _BACKGROUND, -1)
        cards_height = height - _FOOTER
        max_cards = cards_height // _MIN_CARD_HEIGHT
        # Apneas come first, so that they are shown even if there is no room for every card.
        by_urgency = sorted(
            entries, key=lambda entry: style.state_of(entry.vitals) is not State.APNEA
        )
        shown = by_urgency[:max_cards]
        shown_ids = {entry.subject.id for entry in shown}
        self._waves = {id_: wave for id_, wave in self._waves.items() if id_ in shown_ids}
        for row, entry in enumerate(sorted(shown, key=lambda entry: entry.subject.id)):
            card_height = min(_MAX_CARD_HEIGHT, cards_height // len(shown))
            self._draw_card(
                canvas[row * card_height + 4 : (row + 1) * card_height, 4:-4], entry, stamp
            )
        if not entries:
            write(canvas, style.headline(about_nobody), _PAD, _PAD, 20, _GREY, WIDTH)
            write(canvas, style.detail(about_nobody), _PAD, 36, 14, _GREY, WIDTH)
        more = f"{len(entries) - max_cards} more not shown. " if len(entries) > max_cards else ""
        write(canvas, more + "Not a medical device.", _PAD, cards_height + 3, 12, _GREY, WIDTH)
        return canvas

    def _draw_card(self, card: np.ndarray, entry: Entry, stamp: float) -> None:
        state, (height, width) = style.state_of(entry.vitals), card.shape[:2]
        alarm = state is State.APNEA
        colour = _WHITE if alarm else style.COLOURS[state]
        card[:] = style.COLOURS[state] if alarm else _CARD
        if alarm:
            cv2.rectangle(card, (1, 1), (width - 2, height - 2), _WHITE, 3)
        headline = style.headline(entry.vitals)
        headline_width = width_of(headline, 20, width, True)
        write(card, headline, width - _PAD - headline_width, 4, 20, colour, width, True)
        write(
            card,
            style.name(entry.subject),
            _PAD,
            7,
            16,
            _WHITE,
            width - headline_width - 3 * _PAD,
            True,
        )
        write(
            card,
            style.detail(entry.vitals),
            _PAD,
            29,
            13,
            _WHITE if alarm else _GREY,
            width - 2 * _PAD,
        )
        if height > _TEXT_HEIGHT + 24:
            self._draw_wave(
                card[_TEXT_HEIGHT:-4, _PAD:-_PAD], entry, stamp - PLAYBACK_DELAY_S, colour
            )

    def _draw_wave(
        self, area: np.ndarray, entry: Entry, until: float, colour: style.Colour
    ) -> None:
        key = (entry.signal, entry.vitals is not None and entry.vitals.stamp)
        if self._waves.get(entry.subject.id, (None,))[0] != key:
            self._waves[entry.subject.id] = (key, *entry.wave(_SHOWN_S + 2), entry.breath_stamps())
        _, stamps, values, breaths = self._waves[entry.subject.id]
        height, width = area.shape[:2]
        points = np.c_[
            ((stamps - until) / _SHOWN_S + 1) * width, height / 2 - values * (height / 2 - 4) / 1.15
        ]
        known = np.isfinite(values)
        breaks = np.flatnonzero(np.diff(np.flatnonzero(known)) > 1) + 1
        # The last argument of polylines gives the coordinates four fractional bits.
        lines = [
            (16 * part).astype(np.int32)
            for part in np.split(points[known], breaks)
            if len(part) > 1
        ]
        cv2.polylines(area, lines, False, colour, 1, cv2.LINE_AA, 4)
        for breath in breaths:
            nearest = np.abs(stamps - breath).argmin()
            if known[nearest]:
                cv2.circle(
                    area, tuple(points[nearest].astype(int).tolist()), 3, _WHITE, -1, cv2.LINE_AA
                )
