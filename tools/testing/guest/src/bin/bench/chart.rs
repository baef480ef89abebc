// SPDX-License-Identifier: GPL-2.0

//! The sweep as a picture.

use crate::{
    stalls::{LIMITS, RECEIVED, SENT, SERIES},
    Figure,
};
use plotters::prelude::*;
use std::error::Error;

/// The C framework and ours, in colours that differ for colour-blind readers too.
const FRAMEWORKS: [(&str, RGBColor); 2] =
    [("C", RGBColor(213, 94, 0)), ("Ours", RGBColor(0, 114, 178))];

/// An SVG with a panel for each series of the two frameworks' sweeps.
pub fn draw(sweeps: &[Vec<Figure>; 2]) -> Result<String, Box<dyn Error>> {
    let titles = [
        format!("Receiving {RECEIVED} frames, one attempt each: delivered"),
        "Receiving: delivered with wrong bytes".into(),
        format!("Sending {SENT} frames, with retries: delivered"),
        "Sending: read with wrong bytes".into(),
    ];
    let mut svg = String::new();
    let page = SVGBackend::with_string(&mut svg, (880, 560)).into_drawing_area();
    page.fill(&WHITE)?;
    for (series, (panel, title)) in page.split_evenly((2, 2)).iter().zip(titles).enumerate() {
        let mut chart = ChartBuilder::on(panel)
            .caption(title, ("sans-serif", 17))
            .margin(14)
            .x_label_area_size(40)
            .y_label_area_size(48)
            .build_cartesian_2d(0..LIMITS[LIMITS.len() - 1], 0..100)?;
        (chart.configure_mesh())
            .max_light_lines(1)
            .x_labels(8)
            .y_labels(6)
            .label_style(("sans-serif", 15))
            .x_desc("Longest stall, µs")
            .y_desc("% of frames")
            .draw()?;
        for (sweep, (name, colour)) in sweeps.iter().zip(FRAMEWORKS) {
            let values = sweep.iter().skip(series).step_by(SERIES.len());
            let points = (LIMITS.into_iter()).zip(values.map(|figure| figure.value.round() as i32));
            let style = colour.filled().stroke_width(2);
            (chart.draw_series(LineSeries::new(points, style).point_size(3))?)
                .label(name)
                .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], style));
        }
        (chart.configure_series_labels())
            .position(SeriesLabelPosition::UpperRight)
            .label_font(("sans-serif", 15))
            .background_style(WHITE)
            .draw()?;
    }
    page.present()?;
    drop(page);
    Ok(format!("<!-- SPDX-License-Identifier: GPL-2.0 -->\n{svg}"))
}
