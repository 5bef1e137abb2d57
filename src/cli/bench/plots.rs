//! The report's plots, as inline SVG.

use super::report::escape;
use std::fmt::Write;

/// Okabe and Ito's colours, which colour-blind readers tell apart.
const COLOURS: [&str; 7] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
const SHORTEST: f64 = 0.001;
const LEFT: f64 = 64.0;
const TOP: f64 = 16.0;
const SIDE: f64 = 380.0;

pub fn colour(solver: usize) -> &'static str {
    COLOURS[solver % COLOURS.len()]
}

/// Places values from 0 to 1 along an axis, and says where its ticks are.
struct Axis {
    title: String,
    place: Box<dyn Fn(f64) -> f64>,
    ticks: Vec<f64>,
}

impl Axis {
    fn seconds(title: &str, limit: f64) -> Axis {
        let limit = limit.max(10.0 * SHORTEST);
        let ticks = (-3..10).map(|power| 10f64.powi(power)).filter(|&tick| tick * 1.8 < limit).chain([limit]).collect();
        Axis {
            title: title.into(),
            ticks,
            place: Box::new(move |seconds| (seconds.clamp(SHORTEST, limit) / SHORTEST).ln() / (limit / SHORTEST).ln()),
        }
    }

    fn count(title: &str, most: usize) -> Axis {
        let step = (0..9)
            .flat_map(|power| [1, 2, 5].map(|unit| unit * 10usize.pow(power)))
            .find(|step| step * 8 >= most)
            .unwrap_or(most);
        Axis {
            title: title.into(),
            ticks: (0..=most).step_by(step).map(|tick| tick as f64).collect(),
            place: Box::new(move |count| count / most.max(1) as f64),
        }
    }
}

struct Plot {
    x: Axis,
    y: Axis,
    marks: String,
}

impl Plot {
    fn point(&self, x: f64, y: f64) -> (f64, f64) {
        (LEFT + SIDE * (self.x.place)(x), TOP + SIDE * (1.0 - (self.y.place)(y)))
    }

    fn dot(&mut self, (x, y): (f64, f64), colour: &str, label: &str) {
        let _ = write!(
            self.marks,
            r#"<circle cx="{x:.1}" cy="{y:.1}" r="3" fill="{colour}" fill-opacity=".65"><title>{}</title></circle>"#,
            escape(label)
        );
    }

    fn svg(self) -> String {
        let (right, bottom) = (LEFT + SIDE, TOP + SIDE);
        let mut svg = format!(r#"<svg viewBox="0 0 {} {}" role="img">"#, right + 20.0, bottom + 50.0);
        for &tick in &self.x.ticks {
            let x = self.point(tick, 1.0).0;
            let _ = write!(
                svg,
                r#"<path class="grid" d="M{x:.1} {TOP}V{bottom}"/><text x="{x:.1}" y="{}" text-anchor="middle">{tick}</text>"#,
                bottom + 18.0
            );
        }
        for &tick in &self.y.ticks {
            let y = self.point(1.0, tick).1;
            let _ = write!(
                svg,
                r#"<path class="grid" d="M{LEFT} {y:.1}H{right}"/><text x="{}" y="{:.1}" text-anchor="end">{tick}</text>"#,
                LEFT - 8.0,
                y + 4.0
            );
        }
        let _ = write!(
            svg,
            r#"<text x="{}" y="{}" text-anchor="middle">{}</text>"#,
            LEFT + SIDE / 2.0,
            bottom + 40.0,
            escape(&self.x.title)
        );
        let _ = write!(
            svg,
            r#"<text transform="translate(14 {}) rotate(-90)" text-anchor="middle">{}</text>"#,
            TOP + SIDE / 2.0,
            escape(&self.y.title)
        );
        svg + &self.marks + "</svg>"
    }
}

/// For each solver, how many problems it settles within each time.
pub fn cactus(times: &[Vec<(f64, &str)>], problems: usize, limit: f64) -> String {
    let mut plot =
        Plot { x: Axis::count("problems settled", problems), y: Axis::seconds("seconds", limit), marks: String::new() };
    for (solver, times) in times.iter().enumerate() {
        let points: Vec<_> =
            times.iter().enumerate().map(|(rank, (seconds, _))| plot.point(rank as f64 + 1.0, *seconds)).collect();
        let path: String = points.iter().map(|(x, y)| format!("{x:.1},{y:.1} ")).collect();
        let _ = write!(plot.marks, r#"<polyline points="{path}" fill="none" stroke="{}"/>"#, colour(solver));
        points.into_iter().zip(times).for_each(|(point, (seconds, problem))| {
            plot.dot(point, colour(solver), &format!("{problem}: {seconds} s"))
        });
    }
    plot.svg()
}

/// Each problem's time under two solvers.
pub fn scatter(names: [&str; 2], times: &[(&str, [f64; 2])], limit: f64, colour: &str) -> String {
    let [x, y] = names.map(|name| Axis::seconds(&format!("{name} (seconds)"), limit));
    let mut plot =
        Plot { x, y, marks: format!(r#"<path class="diagonal" d="M{LEFT} {}l{SIDE} -{SIDE}"/>"#, TOP + SIDE) };
    times
        .iter()
        .for_each(|(problem, [x, y])| plot.dot(plot.point(*x, *y), colour, &format!("{problem}: {x} s and {y} s")));
    plot.svg()
}
