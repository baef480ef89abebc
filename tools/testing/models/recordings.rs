// SPDX-License-Identifier: GPL-2.0

//! Recordings of real devices, from `shared/captures` beside the checkout.

use cec_protocol::Frame;
use std::{fs, path::Path};

pub struct Recording {
    pub name: String,
    /// Times in µs, and whether the wire is high from then on.
    pub edges: Vec<(u64, bool)>,
    pub frames: Vec<Frame>,
}

/// `None` if the folder is absent.
pub fn all() -> Option<Vec<Recording>> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).ancestors();
    let checkout = folder
        .filter(|folder| folder.join("Kbuild").exists())
        .last()?;
    let files = fs::read_dir(checkout.join("../shared/captures")).ok()?;
    let mut paths = Vec::from_iter(files.map(|file| file.unwrap().path()));
    paths.retain(|path| path.extension().is_some_and(|kind| kind == "edges"));
    paths.sort();
    assert!(!paths.is_empty());
    Some(paths.iter().map(|path| Recording::read(path)).collect())
}

impl Recording {
    fn read(path: &Path) -> Self {
        let frames = fs::read_to_string(path.with_extension("frames")).unwrap();
        let frames = frames.split_whitespace().step_by(2);
        let edges = fs::read_to_string(path).unwrap();
        let rows = edges.lines().map(|row| row.split_once(' ').unwrap());
        Self {
            name: path.display().to_string(),
            edges: Vec::from_iter(rows.map(|(at, level)| (at.parse().unwrap(), level == "1"))),
            frames: frames.map(|frame| frame.parse().unwrap()).collect(),
        }
    }

    /// Each frame with its edges, of which the first is at 0.
    pub fn cut_into_frames(&self) -> Vec<(Vec<(u64, bool)>, Frame)> {
        let bursts = self.edges[1..].chunk_by(|before, after| after.0 - before.0 < 5000);
        let bursts = Vec::from_iter(bursts.filter(|edges| edges.len() >= 22));
        assert_eq!(bursts.len(), self.frames.len(), "{}", self.name);
        let from_zero =
            |edges: &[(u64, bool)]| edges.iter().map(|e| (e.0 - edges[0].0, e.1)).collect();
        (bursts.into_iter().map(from_zero))
            .zip(self.frames.clone())
            .collect()
    }
}
