// SPDX-License-Identifier: GPL-2.0

//! Recordings of real devices.

use cec_protocol::pin::Sensing;
use host_models::{board::Latency, recordings, wire::Wire};

#[test]
fn recordings_are_read_frame_for_frame() {
    let Some(recordings) = recordings::all() else {
        return println!("skipped: no ../shared/captures");
    };
    for recording in recordings {
        assert!(!recording.cut_into_frames().is_empty());
        for percent in [96, 100, 104] {
            let scaled = |(at, high): &(u64, bool)| (at * percent / 100, *high);
            let edges = Vec::from_iter(recording.edges.iter().map(scaled));

            let mut wire = Wire::new(percent);
            let prompt = wire.attach(None, Sensing::Interrupt);
            let late = wire.attach(None, Sensing::Interrupt);
            wire.board.pins[late].latency = Latency {
                max_micros: 80,
                one_in: 1,
            };
            let polled = wire.attach(None, Sensing::Polling);
            wire.play_edges(&edges);
            wire.run_micros(edges.last().unwrap().0 + 10_000);
            for node in [prompt, late, polled] {
                let context = format!("{} at {percent} %, engine {node}", recording.name);
                assert_eq!(wire.frames(node), recording.frames, "{context}");
            }
        }
    }
}
