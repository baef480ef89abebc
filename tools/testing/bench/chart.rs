// SPDX-License-Identifier: GPL-2.0

//! The sweeps as a picture.

use crate::{stalls::SWEEPS, Both};
use plotters::prelude::*;
use std::error::Error;

/// The C framework and ours, in colours that differ for colour-blind readers too.
const FRAMEWORKS: [(&str, RGBColor); 2] =
    [("C", RGBColor(213, 94, 0)), ("Ours", RGBColor(0, 114, 178))];

/// Each panel's title, its sweep, and the place of "delivered" among a point's figures. "Wrong" follows it.
const PANELS: [(&str, usize, usize); 5] = [
    ("Receiving, with stalls", 2, 0),
    ("Sending with retries, with stalls", 2, 2),
    ("Receiving, from deep idle", 3, 0),
    ("Receiving, with steady lateness", 0, 0),
    ("Receiving, with noise", 1, 0),
];

/// An SVG of the figures at each point of each of the [`SWEEPS`].
pub fn draw(sweeps: &[Vec<Both>; 4]) -> Result<String, Box<dyn Error>> {
    let mut svg = String::new();
    let page = SVGBackend::with_string(&mut svg, (880, 780)).into_drawing_area();
    page.fill(&WHITE)?;
    let panels = page.split_evenly((3, 2));
    // Each framework's "delivered" is a line, and its "wrong" a fainter one.
    let lines = [("delivered", 1.0), ("wrong bytes", 0.4)]
        .into_iter()
        .enumerate();
    let lines = lines.flat_map(|(offset, (what, opacity))| {
        let line = move |(framework, (name, colour)): (usize, (&str, RGBColor))| {
            let style = colour.mix(opacity).filled().stroke_width(2);
            (framework, offset, format!("{name}: {what}"), style)
        };
        FRAMEWORKS.into_iter().enumerate().map(line)
    });
    for (panel, (title, sweep, place)) in panels.iter().zip(PANELS) {
        let points = SWEEPS[sweep].points;
        let mut chart = ChartBuilder::on(panel)
            .caption(title, ("sans-serif", 17))
            .margin(14)
            .x_label_area_size(40)
            .y_label_area_size(48)
            .build_cartesian_2d(0..points[points.len() - 1], 0..100)?;
        (chart.configure_mesh())
            .max_light_lines(1)
            .x_labels(8)
            .y_labels(6)
            .label_style(("sans-serif", 15))
            .x_desc(SWEEPS[sweep].fault)
            .y_desc("% of frames")
            .draw()?;
        for (framework, offset, _, style) in lines.clone() {
            let value = |both: &Both| both[framework][place + offset].value.round() as i32;
            let line = points.iter().copied().zip(sweeps[sweep].iter().map(value));
            chart.draw_series(LineSeries::new(line, style).point_size(3))?;
        }
    }
    let key = &panels[PANELS.len()];
    for ((.., name, style), y) in lines.zip((70..).step_by(30)) {
        key.draw(&PathElement::new([(110, y + 7), (150, y + 7)], style))?;
        key.draw(&Text::new(name, (160, y), ("sans-serif", 17)))?;
    }
    drop(panels);
    page.present()?;
    drop(page);
    Ok(format!("<!-- SPDX-License-Identifier: GPL-2.0 -->\n{svg}"))
}
