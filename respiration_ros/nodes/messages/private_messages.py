"""Converts between our records and the messages that only our own nodes exchange."""

import array
from dataclasses import replace
from typing import Any

import numpy as np

from respiration_ros import msg
from respiration_ros.core.records.evidence import Evidence, Probabilities
from respiration_ros.core.records.message_time import stamp_of
from respiration_ros.core.records.reasons import View, Visibility
from respiration_ros.core.records.scene_objects import Category, SceneObject
from respiration_ros.core.records.subjects import TrackKind
from respiration_ros.core.records.tracks import (
    Ambiguity,
    BreathingLevel,
    Finding,
    Findings,
    Track,
    Tracks,
    TrackState,
)
from respiration_ros.nodes.messages.conversions import build
from respiration_ros.output.from_messages import to_box, to_subject


def tracks_message(tracks: Tracks, frame_id: str) -> Any:
    return msg.TrackArray(
        header=build.header(tracks.stamp, frame_id),
        tracks=[
            msg.Track(
                key=track.key,
                subject=build.subject(track),
                kind=int(track.kind),
                state=int(track.state),
                ambiguity=int(track.ambiguity),
                extent=build.region(track.extent),
                place=build.region(track.place),
                intruders=[build.region(box) for box in track.intruders],
                changed_at=float(track.changed_at),
                own_since=float(track.own_since),
                moves=track.moves,
                has_stopped=track.has_stopped,
            )
            for track in tracks.tracks
        ],
        objects=[
            msg.SceneObject(
                category=int(item.category), box=build.region(item.box), score=item.score
            )
            for item in tracks.objects
        ],
        view=tracks.view.value,
        searched=sorted(tracks.searched),
        height=tracks.shape[0],
        width=tracks.shape[1],
        extractor_silent=bool(tracks.extractor_silent),
    )


def to_tracks(message: Any) -> Tracks:
    tracks = (
        Track(
            **vars(replace(to_subject(track.subject), kind=TrackKind(track.kind))),
            key=track.key,
            state=TrackState(track.state),
            ambiguity=Ambiguity(track.ambiguity),
            extent=to_box(track.extent),
            place=to_box(track.place),
            intruders=tuple(map(to_box, track.intruders)),
            changed_at=track.changed_at,
            own_since=track.own_since,
            moves=track.moves,
            has_stopped=track.has_stopped,
        )
        for track in message.tracks
    )
    return Tracks(
        stamp_of(message),
        tuple(tracks),
        View(message.view),
        frozenset(message.searched),
        (message.height, message.width),
        message.extractor_silent,
        tuple(
            SceneObject(Category(item.category), to_box(item.box), item.score)
            for item in message.objects
        ),
    )


def findings_message(findings: Findings, frame_id: str) -> Any:
    return msg.FindingArray(
        header=build.header(findings.stamp, frame_id),
        findings=[
            msg.Finding(
                key=finding.key,
                level=int(finding.level),
                region=build.region(finding.region),
                from_search=finding.from_search,
            )
            for finding in findings.findings
        ],
    )


def to_findings(message: Any) -> Findings:
    findings = (
        Finding(
            finding.key, BreathingLevel(finding.level), to_box(finding.region), finding.from_search
        )
        for finding in message.findings
    )
    return Findings(stamp_of(message), tuple(findings))


def evidence_message(evidence: Evidence, frame_id: str) -> Any:
    arrays = {"wave": evidence.wave, "fused_wave": evidence.fused_wave}
    if evidence.probabilities:
        arrays |= {f"p_{name}": values for name, values in vars(evidence.probabilities).items()}
    return msg.Evidence(
        header=build.header(evidence.stamp, frame_id),
        subject_id=evidence.subject_id,
        method=evidence.method,
        sample_rate_hz=float(evidence.sample_rate_hz),
        quality=float(evidence.quality),
        noise=float(evidence.noise),
        view=evidence.view.value,
        visibility=evidence.visibility.value,
        obstacle=evidence.obstacle.value,
        skin_temperature_c=float(evidence.skin_temperature_c),
        ambient_temperature_c=float(evidence.ambient_temperature_c),
        **{
            name: array.array("f", values.astype("f4").tobytes()) for name, values in arrays.items()
        },
    )


def to_evidence(message: Any) -> Evidence:
    wave, visible, absent, obscured = (
        np.array(values, float)
        for values in (message.wave, message.p_visible, message.p_absent, message.p_obscured)
    )
    return Evidence(
        stamp=stamp_of(message),
        subject_id=message.subject_id,
        method=message.method,
        wave=wave,
        fused_wave=np.array(message.fused_wave, float),
        sample_rate_hz=message.sample_rate_hz,
        probabilities=Probabilities(visible, absent, obscured) if len(visible) else None,
        quality=message.quality,
        noise=message.noise,
        view=View(message.view),
        visibility=Visibility(message.visibility),
        obstacle=Visibility(message.obstacle),
        skin_temperature_c=message.skin_temperature_c,
        ambient_temperature_c=message.ambient_temperature_c,
    )
