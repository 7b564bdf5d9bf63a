//! The charts, as SVG.

use crate::{
    report::{Ratio, figure},
    shards::CODERS,
};

const ROW: usize = 22;
const TOP: usize = 44;

/// Where a ratio lies across the chart: 0.1× at the left and 1000× at the right.
fn x(ratio: f64) -> f64 {
    520.0 + 100.0 * (ratio.clamp(0.1, 1000.0).log10() + 1.0)
}

/// The ratios as bars on a logarithmic axis.
pub(crate) fn svg(ratios: &[Ratio]) -> String {
    let bottom = TOP + ROW * ratios.len();
    let mut lines = vec![
        format!(r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 980 {}" font-family="sans-serif" font-size="12">"#, bottom + 28),
        r#"<rect width="100%" height="100%" fill="white"/>"#.into(),
        r#"<text x="490" y="24" text-anchor="middle" font-size="14">Our speed as a multiple of the other's. A black mark is the goal.</text>"#.into(),
    ];
    for tick in [0.1, 1.0, 10.0, 100.0, 1000.0] {
        let (x, y) = (x(tick), bottom + 16);
        lines.push(format!(r#"<path d="M{x:.1} {TOP}V{bottom}" stroke="lightgray"/><text x="{x:.1}" y="{y}" text-anchor="middle">{tick}×</text>"#));
    }
    for (
        y,
        Ratio {
            work,
            peer,
            ratio,
            goal,
        },
    ) in (TOP..).step_by(ROW).zip(ratios)
    {
        let label = format!("{work}, against {peer}").replace('`', "");
        let (left, right, mark, text) = (x(ratio.min(1.0)), x(ratio.max(1.0)), x(*goal), y + 12);
        let colour = if ratio >= goal {
            "steelblue"
        } else {
            "darkorange"
        };
        lines.push(format!(
            r#"<text x="510" y="{text}" text-anchor="end">{label}</text><path d="M{left:.1} {y}H{right:.1}v16H{left:.1}z" fill="{colour}"/><path d="M{mark:.1} {y}v16" stroke="black" stroke-width="2"/><text x="{:.1}" y="{text}">{}×</text>"#,
            right.max(mark) + 6.0,
            figure(*ratio),
        ));
    }
    lines.join("\n") + "\n</svg>\n"
}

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
