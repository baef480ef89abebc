// SPDX-License-Identifier: GPL-2.0

//! Usage: grid [cells=N] [frames=N] [WORD...]
//!
//! Runs our pin engine and the kernel's in each cell that has all of the words, or in a seeded
//! sample of them, and prints a line for each. The manual describes the checks.

mod cell;
mod peer;
mod shortfalls;
mod trial;

use cell::{Cell, Noise, Traffic};
use host_models::recordings::{self, Recording};
use std::{env, sync::Mutex, thread};
use trial::{Engine, Score, Trial};

/// In points, by which we may deliver less than C.
const CHANCE: f64 = 2.0;
/// One wrong frame is allowed in so many, and only with noise.
const FRAMES_PER_WRONG_ONE: u32 = 10_000;
/// A cell that seems to fall short gets at least so many frames before that is believed.
const CONVINCING: u32 = 1600;

struct Comparison {
    cell: Cell,
    theirs: Score,
    ours: Score,
}

impl Comparison {
    fn run(cell: Cell, frames: u32, seed: u64, cells: &[Cell], recordings: &[Recording]) -> Self {
        let [mut theirs, mut ours] = [Engine::C, Engine::Ours]
            .map(|engine| Trial::new(engine, cell, seed, cells, recordings));
        let mut frames = frames;
        loop {
            theirs.run_to(if cell.is_realistic() { frames } else { 0 });
            ours.run_to(frames);
            if cell.noise != Noise::None && (1..10).contains(&ours.score.wrong) {
                ours.run_to(5 * FRAMES_PER_WRONG_ONE);
            }
            let this = Self {
                cell,
                theirs: theirs.score,
                ours: ours.score,
            };
            if !this.falls_short() || frames >= CONVINCING || shortfalls::reason(&cell).is_some() {
                return this;
            }
            frames *= 4;
        }
    }

    fn falls_short(&self) -> bool {
        let (theirs, ours) = (self.theirs, self.ours);
        self.cell.is_realistic()
            && ours.percent(ours.right) + CHANCE
                < theirs.percent(theirs.right) - theirs.percent(theirs.wrong)
    }

    fn has_wrong_frames(&self) -> bool {
        match self.cell.noise {
            Noise::None => self.ours.wrong > 0,
            _ => self.ours.wrong > self.ours.frames / FRAMES_PER_WRONG_ONE,
        }
    }

    fn line(&self) -> String {
        let show = |score: Score| {
            let (right, wrong) = (score.percent(score.right), score.percent(score.wrong));
            format!("{right:.1} % right, {wrong:.3} % wrong of {}", score.frames)
        };
        let theirs = self
            .cell
            .is_realistic()
            .then(|| format!("C {}; ", show(self.theirs)));
        format!(
            "{}: {}ours {}",
            self.cell,
            theirs.unwrap_or_default(),
            show(self.ours)
        )
    }
}

fn report(name: &str, comparisons: &[Comparison], fails: impl Fn(&Comparison) -> bool) {
    let failed = Vec::from_iter(comparisons.iter().filter(|comparison| fails(comparison)));
    println!(
        "{} grid::{name}",
        if failed.is_empty() { "PASS" } else { "FAIL" }
    );
    failed
        .iter()
        .for_each(|comparison| println!("    {}", comparison.line()));
}

fn main() {
    let mut words = Vec::from_iter(env::args().skip(1));
    let mut number = |name: &str| {
        let word = words.remove(words.iter().position(|word| word.starts_with(name))?);
        Some(word[name.len()..].parse::<u32>().expect("a number").max(1))
    };
    let (most_cells, frames) = (number("cells="), number("frames=").unwrap_or(100));
    let seed: u64 =
        env::var("CEC_SEED").map_or(1, |seed| seed.parse().expect("a decimal CEC_SEED"));

    let (all, recordings) = (cell::all(), recordings::all().unwrap_or_default());
    let has_words = |cell: &Cell| {
        let name = cell.to_string();
        (words.iter()).all(|word| name.split(' ').any(|own| own == word))
    };
    let mut chosen = Vec::from_iter(
        all.iter()
            .copied()
            .enumerate()
            .filter(|(_, cell)| has_words(cell)),
    );
    assert!(
        !chosen.is_empty(),
        "no cell has all of {words:?}; one is: {}",
        all[0]
    );
    if recordings.is_empty() {
        println!("SKIP grid::recordings: ../shared/captures is absent");
        chosen.retain(|(_, cell)| cell.traffic != Traffic::Recordings);
    }
    fastrand::Rng::with_seed(seed).shuffle(&mut chosen);
    chosen.truncate(most_cells.map_or(usize::MAX, |most| most as usize));

    let (waiting, done) = (Mutex::new(chosen), Mutex::new(Vec::new()));
    let next = || waiting.lock().unwrap().pop();
    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(|| {
                while let Some((index, cell)) = next() {
                    let seed = (seed << 32) | index as u64;
                    let comparison = Comparison::run(cell, frames, seed, &all, &recordings);
                    println!("{}", comparison.line());
                    done.lock().unwrap().push(comparison);
                }
            });
        }
    });

    let done = done.into_inner().unwrap();
    let short = Vec::from_iter(
        done.iter()
            .filter(|c| c.falls_short())
            .map(|c| shortfalls::reason(&c.cell)),
    );
    let mut ours = Score::default();
    done.iter().for_each(|comparison| ours.add(comparison.ours));
    println!(
        "==> {} cells, {} of them short of C; {} wrong in {} frames",
        done.len(),
        short.len(),
        ours.wrong,
        ours.frames
    );
    for (reason, _) in shortfalls::KNOWN {
        println!(
            "    {}: {reason}",
            short.iter().filter(|found| **found == Some(reason)).count()
        );
    }
    report(
        "on_a_real_board_we_deliver_as_much_as_c_but_for_the_known_shortfalls",
        &done,
        |comparison| comparison.falls_short() && shortfalls::reason(&comparison.cell).is_none(),
    );
    report(
        "wrong_frames_are_rare_and_need_noise",
        &done,
        Comparison::has_wrong_frames,
    );
}
