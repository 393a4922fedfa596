//! The cactus plot: how long each contender needs for its n easiest models.

use std::io::{self, Write};

use super::Report;

const LEFT: f64 = 70.0;
const RIGHT: f64 = 590.0;
const TOP: f64 = 50.0;
const BOTTOM: f64 = 400.0;
const LEGEND_ROW: f64 = 22.0;

/// From Okabe and Ito's palette, which colour-blind readers can tell apart. Dashes take over when it runs out.
const COLOURS: [&str; 7] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
const DASHES: [&str; 3] = ["none", "7 4", "2 3"];

/// Solved models run to the right, and seconds upwards on a logarithmic scale.
struct Axes {
    models: usize,
    lowest_power: i32,
    limit: f64,
}

impl Axes {
    fn x(&self, solved: usize) -> f64 {
        LEFT + (RIGHT - LEFT) * solved as f64 / self.models as f64
    }

    fn y(&self, seconds: f64) -> f64 {
        let lowest = f64::from(self.lowest_power);
        BOTTOM - (BOTTOM - TOP) * (seconds.log10() - lowest).max(0.0) / (self.limit.log10() - lowest)
    }

    fn write(&self, target: &mut impl Write) -> io::Result<()> {
        let steps = (0..).flat_map(|power| [1, 2, 5].map(|digit| digit * 10usize.pow(power)));
        let step = steps.into_iter().find(|step| self.models <= 10 * step).unwrap_or(1);
        for solved in (0..=self.models).step_by(step) {
            let (x, y) = (self.x(solved), BOTTOM + 20.0);
            writeln!(target, r##"<path d="M{x:.1} {TOP}V{BOTTOM}" stroke="#e4e4e4"/>"##)?;
            writeln!(target, r#"<text x="{x:.1}" y="{y}" text-anchor="middle">{solved}</text>"#)?;
        }
        let powers = (self.lowest_power..).map(|power| 10f64.powi(power));
        for seconds in powers.take_while(|&seconds| self.y(seconds) > TOP + 14.0).chain([self.limit]) {
            let (x, y) = (LEFT - 8.0, self.y(seconds));
            writeln!(target, r##"<path d="M{LEFT} {y:.1}H{RIGHT}" stroke="#e4e4e4"/>"##)?;
            writeln!(target, r#"<text x="{x}" y="{:.1}" text-anchor="end">{seconds}</text>"#, y + 4.0)?;
        }
        let (centre, middle) = ((LEFT + RIGHT) / 2.0, (TOP + BOTTOM) / 2.0);
        writeln!(target, r##"<path d="M{LEFT} {TOP}V{BOTTOM}H{RIGHT}" fill="none" stroke="#555"/>"##)?;
        writeln!(
            target,
            r#"<text x="{centre}" y="{}" text-anchor="middle">models solved</text>"#,
            BOTTOM + 44.0
        )?;
        writeln!(
            target,
            r#"<text transform="translate(20 {middle}) rotate(-90)" text-anchor="middle">seconds</text>"#
        )
    }
}

impl Report {
    /// Writes a cactus plot as SVG. Lower and further right is better.
    pub fn write_plot(&self, mut target: impl Write) -> io::Result<()> {
        let scores = self.scores();
        let times = || scores.iter().flat_map(|score| &score.solved).map(|time| time.as_secs_f64());
        let limit = match self.time_limit.as_secs_f64() {
            // A limit of years is no limit, and would flatten the plot.
            limit if limit > 1e7 => times().fold(1.0, f64::max).ceil(),
            limit => limit.max(0.01),
        };
        let lowest_power = (times().fold(limit / 10.0, f64::min).log10().floor() as i32).max(-3);
        let axes =
            Axes { models: scores.iter().map(|score| score.runs).fold(1, usize::max), lowest_power, limit };

        let longest_name = scores.iter().map(|score| score.contender.chars().count()).max().unwrap_or(0);
        let width = RIGHT + 110.0 + 8.0 * longest_name as f64;
        let height = (BOTTOM + 60.0).max(TOP + LEGEND_ROW * (scores.len() + 1) as f64);
        writeln!(
            target,
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="13">
<rect width="100%" height="100%" fill="white"/>
<text x="{LEFT}" y="28" font-size="15">Time to prove optimality or infeasibility, on {} models</text>"#,
            axes.models
        )?;
        axes.write(&mut target)?;
        for (index, score) in scores.iter().enumerate() {
            let (colour, dashes) =
                (COLOURS[index % COLOURS.len()], DASHES[index / COLOURS.len() % DASHES.len()]);
            let (legend_x, legend_y) = (RIGHT + 20.0, TOP + 6.0 + LEGEND_ROW * index as f64);
            let mut path = format!("M{legend_x} {legend_y}h26");
            for (rank, time) in score.solved.iter().enumerate() {
                let (x, y) = (axes.x(rank + 1), axes.y(time.as_secs_f64()));
                path += &format!("{}{x:.1} {y:.1}", if rank == 0 { 'M' } else { 'L' });
                writeln!(target, r#"<circle cx="{x:.1}" cy="{y:.1}" r="2.8" fill="{colour}"/>"#)?;
            }
            writeln!(
                target,
                r#"<path d="{path}" fill="none" stroke="{colour}" stroke-width="2" stroke-dasharray="{dashes}"/>"#
            )?;
            let name = score.contender.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
            let (x, y) = (legend_x + 34.0, legend_y + 4.0);
            writeln!(target, r#"<text x="{x}" y="{y}">{name}: {}</text>"#, score.solved.len())?;
        }
        writeln!(target, "</svg>")
    }
}
