//! The chart of speed against the number of shards, as SVG.

use crate::shards::CODERS;

/// The gigabytes per second of each of the [`CODERS`] at one shape, encoding and reconstructing.
pub(crate) struct Speeds {
    pub(crate) data: usize,
    pub(crate) parity: usize,
    pub(crate) rates: [[Option<f64>; 4]; 2],
}

/// Speed against the number of shards, on a logarithmic axis from 0.01 to 100 GB/s.
pub(crate) fn shards(speeds: &[Speeds]) -> String {
    const COLOURS: [&str; 4] = ["steelblue", "darkorange", "seagreen", "gray"];
    let y = |rate: f64| 300.0 - 60.0 * (rate.clamp(0.01, 100.0).log10() + 2.0);
    let mut speeds: Vec<_> = speeds.iter().collect();
    speeds.sort_by_key(|shape| shape.data + shape.parity);
    let mut lines = vec![
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 980 370" font-family="sans-serif" font-size="12">"#.to_owned(),
        r#"<rect width="100%" height="100%" fill="white"/>"#.into(),
    ];
    for ((name, colour), x) in CODERS.iter().zip(COLOURS).zip((180..).step_by(170)) {
        lines.push(format!(r#"<path d="M{x} 16h20" stroke="{colour}" stroke-width="3"/><text x="{}" y="20">{name}</text>"#, x + 26));
    }
    for (panel, (title, left)) in [("Encode", 50), ("Reconstruct", 540)]
        .into_iter()
        .enumerate()
    {
        let x = |i: usize| left + 10 + i * 400 / (speeds.len() - 1).max(1);
        lines.push(format!(r#"<text x="{}" y="48" text-anchor="middle" font-size="14">{title}: GB/s of data, shards of 1 KiB</text>"#, left + 210));
        for tick in [0.01, 0.1, 1.0, 10.0, 100.0] {
            let y = y(tick);
            lines.push(format!(r#"<path d="M{left} {y}h420" stroke="lightgray"/><text x="{}" y="{}" text-anchor="end">{tick}</text>"#, left - 4, y + 4.0));
        }
        for (i, Speeds { data, parity, .. }) in speeds.iter().enumerate() {
            lines.push(format!(r#"<text transform="translate({} 312) rotate(-45)" text-anchor="end">{data}+{parity}</text>"#, x(i)));
        }
        for (coder, colour) in COLOURS.iter().enumerate() {
            let point = |(i, shape): (usize, &&Speeds)| {
                Some(format!("{},{:.1} ", x(i), y(shape.rates[panel][coder]?)))
            };
            let points: String = speeds.iter().enumerate().filter_map(point).collect();
            lines.push(format!(
                r#"<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="2"/>"#
            ));
        }
    }
    lines.join("\n") + "\n</svg>\n"
}
