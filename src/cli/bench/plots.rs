//! The report's plots, as inline SVG.

use maud::{Markup, PreEscaped, html};
use plotters::{coord::Shift, prelude::*};
use std::{error::Error, ops::Range};

/// Okabe and Ito's colours, which colour-blind readers tell apart.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
];
const GRID: RGBColor = RGBColor(226, 226, 226);
const FONT: (&str, u32) = ("sans-serif", 15);
const SHORTEST: f64 = 0.001;

type Drawn<T> = Result<T, Box<dyn Error>>;

fn rgb(solver: usize) -> RGBColor {
    COLOURS[solver % COLOURS.len()]
}

/// A solver's colour in CSS.
pub fn colour(solver: usize) -> String {
    let RGBColor(red, green, blue) = rgb(solver);
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// A mark that names its problem under the pointer, which plotters' own marks cannot do.
fn dot((x, y): (i32, i32), solver: usize, label: &str) -> Markup {
    html! { circle cx=(x) cy=(y) r="3" fill=(colour(solver)) fill-opacity=".65" { title { (label) } } }
}

/// The times that an axis spans. The limit comes from a file, so it may be any number.
fn time_span(limit: f64) -> Range<f64> {
    SHORTEST..if limit.is_nan() { 1.0 } else { limit.clamp(10.0 * SHORTEST, 1e10) }
}

fn within(span: &Range<f64>, seconds: f64) -> f64 {
    seconds.max(span.start).min(span.end)
}

fn tick(seconds: &f64) -> String {
    ((seconds * 1e3).round() / 1e3).to_string()
}

fn frame<'a, 'b, 'c>(area: &'a DrawingArea<SVGBackend<'b>, Shift>) -> ChartBuilder<'a, 'c, SVGBackend<'b>> {
    let mut builder = ChartBuilder::on(area);
    builder.margin(14).x_label_area_size(44).y_label_area_size(60);
    builder
}

/// What `draw` draws, with the dots that it returns on top.
fn svg(draw: impl FnOnce(&DrawingArea<SVGBackend, Shift>) -> Drawn<Vec<Markup>>) -> Markup {
    let mut text = String::new();
    let dots = draw(&SVGBackend::with_string(&mut text, (480, 460)).into_drawing_area());
    let shapes = text.split_once('>').and_then(|(_, rest)| rest.trim_end().strip_suffix("</svg>")).unwrap_or_default();
    match dots {
        Ok(dots) => html! { svg viewBox="0 0 480 460" role="img" { (PreEscaped(shapes)) @for dot in dots { (dot) } } },
        Err(error) => html! { p { "The plot cannot be drawn: " (error) } },
    }
}

/// For each solver, how many problems it settles within each time.
pub fn cactus(times: &[Vec<(f64, &str)>], problems: usize, limit: f64) -> Markup {
    svg(|area| {
        let span = time_span(limit);
        let mut chart = frame(area).build_cartesian_2d(0..problems.max(1), span.clone().log_scale())?;
        let mut mesh = chart.configure_mesh();
        mesh.x_desc("problems settled").y_desc("seconds").y_label_formatter(&tick);
        mesh.label_style(FONT).light_line_style(TRANSPARENT).bold_line_style(GRID).draw()?;
        let mut dots = Vec::new();
        for (solver, times) in times.iter().enumerate() {
            let points: Vec<_> = (1..).zip(times).map(|(rank, &(seconds, _))| (rank, within(&span, seconds))).collect();
            for (point, (seconds, problem)) in points.iter().zip(times) {
                dots.push(dot(chart.backend_coord(point), solver, &format!("{problem}: {seconds} s")));
            }
            chart.draw_series(LineSeries::new(points, rgb(solver)))?;
        }
        Ok(dots)
    })
}

/// Each problem's time under two solvers, in the colour of the solver numbered `second`.
pub fn scatter(names: [&str; 2], times: &[(&str, [f64; 2])], limit: f64, second: usize) -> Markup {
    svg(|area| {
        let span = time_span(limit);
        let mut chart = frame(area).build_cartesian_2d(span.clone().log_scale(), span.clone().log_scale())?;
        let [across, up] = names.map(|name| format!("{name} (seconds)"));
        let mut mesh = chart.configure_mesh();
        mesh.x_desc(across).y_desc(up).x_label_formatter(&tick).y_label_formatter(&tick);
        mesh.label_style(FONT).light_line_style(TRANSPARENT).bold_line_style(GRID).draw()?;
        chart.draw_series(LineSeries::new([(span.start, span.start), (span.end, span.end)], BLACK.mix(0.4)))?;
        let mark = |&(problem, [x, y]): &(&str, [f64; 2])| {
            let place = chart.backend_coord(&(within(&span, x), within(&span, y)));
            dot(place, second, &format!("{problem}: {x} s and {y} s"))
        };
        Ok(times.iter().map(mark).collect())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_stay_text_and_odd_limits_still_draw() {
        for limit in [10.0, 0.0, f64::NAN, f64::INFINITY] {
            let page = scatter(["<a>", "b"], &[("<p>", [0.5, f64::NAN])], limit, 1).into_string();
            assert!(page.contains("&lt;a&gt; (seconds)") && page.contains("<title>&lt;p&gt;: 0.5 s"), "{page}");
        }
    }
}
