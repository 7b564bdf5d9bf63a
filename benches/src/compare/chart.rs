//! The ratios as bars on a logarithmic axis.

use crate::report::{Ratio, figure};

const ROW: usize = 22;
const TOP: usize = 44;

/// Where a ratio lies across the chart: 0.1× at the left and 1000× at the right.
fn x(ratio: f64) -> f64 {
    520.0 + 100.0 * (ratio.clamp(0.1, 1000.0).log10() + 1.0)
}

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
