// SPDX-License-Identifier: GPL-2.0

//! Recordings of real devices, from `shared/captures` beside the checkout.

use crate::checks::{board::Latency, wire::Wire};
use cec_protocol::pin::Sensing;
use std::{fs, path::Path};

#[test]
fn recordings_are_read_frame_for_frame() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/captures");
    let Ok(files) = fs::read_dir(folder) else {
        return println!("skipped: no ../shared/captures");
    };
    let paths = files.map(|file| file.unwrap().path());
    let recordings: Vec<_> = paths
        .filter(|p| p.extension().is_some_and(|e| e == "edges"))
        .collect();
    assert!(!recordings.is_empty());

    for path in recordings {
        let frames = fs::read_to_string(path.with_extension("frames")).unwrap();
        let frames: Vec<_> = frames.split_whitespace().step_by(2).collect();
        let edges = fs::read_to_string(&path).unwrap();
        for percent in [96, 100, 104] {
            let rows = edges.lines().map(|row| row.split_once(' ').unwrap());
            let edges: Vec<_> = rows
                .map(|(at, level)| (at.parse::<u64>().unwrap() * percent / 100, level == "1"))
                .collect();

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
                let context = format!("{} at {percent} %, engine {node}", path.display());
                assert_eq!(wire.received(node), frames.join(" "), "{context}");
            }
        }
    }
}
