//! Results as one HTML page that needs no other file.

use super::{
    plots::{cactus, colour, scatter},
    results::{Row, Status},
};
use indexmap::IndexMap;
use maud::{DOCTYPE, Markup, PreEscaped, html};
use std::collections::BTreeMap;

const STATUSES: [Status; 7] = [
    Status::Solved,
    Status::Infeasible,
    Status::Unconfirmed,
    Status::Wrong,
    Status::Unknown,
    Status::Timeout,
    Status::Error,
];

fn name(status: Status) -> String {
    format!("{status:?}").to_lowercase()
}

fn legend_entry(solver: usize, label: &str) -> Markup {
    html! { span.solver { span style={ "color:" (colour(solver)) } { "●" } " " (label) } }
}

fn is_settled(row: &&Row) -> bool {
    matches!(row.status, Status::Solved | Status::Infeasible)
}

pub struct Table {
    /// Each solver's command.
    solvers: IndexMap<String, String>,
    /// For each problem, each solver's row.
    problems: BTreeMap<String, Vec<Option<Row>>>,
    limit: f64,
}

impl Table {
    pub fn new(rows: &[Row]) -> Table {
        let solvers: IndexMap<String, String> =
            rows.iter().map(|row| (row.solver.clone(), row.command.clone())).collect();
        let mut problems: BTreeMap<String, Vec<Option<Row>>> = BTreeMap::new();
        for row in rows {
            problems.entry(row.problem.clone()).or_insert_with(|| vec![None; solvers.len()])
                [solvers.get_index_of(&row.solver).unwrap_or(0)] = Some(row.clone());
        }
        // `infeasible` comes with nothing to check, but another solver's checked solution disproves it.
        for cells in
            problems.values_mut().filter(|cells| cells.iter().flatten().any(|row| row.status == Status::Solved))
        {
            for row in cells.iter_mut().flatten().filter(|row| row.status == Status::Infeasible) {
                (row.status, row.note) = (Status::Wrong, "another solver found a solution".into());
            }
        }
        Table { solvers, problems, limit: rows.iter().map(|row| row.time_limit).fold(0.0, f64::max) }
    }

    fn rows(&self, solver: usize) -> impl Iterator<Item = &Row> {
        self.problems.values().filter_map(move |cells| cells[solver].as_ref())
    }

    fn count(&self, solver: usize, status: Status) -> usize {
        self.rows(solver).filter(|row| row.status == status).count()
    }

    /// The times of the settled problems, shortest first.
    fn times(&self, solver: usize) -> Vec<(f64, &str)> {
        let mut times: Vec<_> = self.rows(solver).filter(is_settled).map(|row| (row.seconds, &*row.problem)).collect();
        times.sort_by(|a, b| a.0.total_cmp(&b.0));
        times
    }

    pub fn has_wrong_answer(&self) -> bool {
        (0..self.solvers.len()).any(|solver| self.count(solver, Status::Wrong) > 0)
    }

    /// A line for each solver.
    pub fn totals(&self) -> String {
        let line = |(solver, label): (usize, &String)| {
            let counts = STATUSES
                .iter()
                .filter(|&&status| self.count(solver, status) > 0)
                .map(|&status| format!("{} {}", self.count(solver, status), name(status)));
            format!("{label}: {}\n", counts.collect::<Vec<_>>().join(", "))
        };
        self.solvers.keys().enumerate().map(line).collect()
    }

    pub fn html(&self) -> String {
        let page = html! {
            (DOCTYPE)
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width";
                    title { "synrg bench" }
                    style { (PreEscaped(include_str!("report.css"))) }
                }
                body {
                    h1 { "synrg bench" }
                    p {
                        (self.problems.len()) " problems, " (self.limit) " s each. "
                        "A problem is settled if its answer passed the check or it was found infeasible."
                    }
                    (self.summary())
                    div.plots { (self.plots()) }
                    h2 { "Problems" }
                    (self.details())
                }
            }
        };
        page.into_string()
    }

    fn summary(&self) -> Markup {
        html! {
            table {
                thead { tr {
                    th { "solver" }
                    @for status in STATUSES { th { (name(status)) } }
                    th { "median (s)" }
                    th.text { "command" }
                } }
                @for (solver, (label, command)) in self.solvers.iter().enumerate() {
                    @let times = self.times(solver);
                    tr {
                        td { (legend_entry(solver, label)) }
                        @for status in STATUSES { td { (self.count(solver, status)) } }
                        td { @if let Some((seconds, _)) = times.get(times.len() / 2) { (format!("{seconds:.3}")) } }
                        td.text { code { (command) } }
                    }
                }
            }
        }
    }

    /// The times of the first solver and of another, on each problem that both ran.
    fn pairs(&self, other: usize) -> Vec<(&str, [f64; 2])> {
        let time =
            |cell: &Option<Row>| cell.as_ref().map(|row| if is_settled(&row) { row.seconds } else { self.limit });
        let rows = self.problems.iter();
        rows.filter_map(|(problem, cells)| Some((&**problem, [time(&cells[0])?, time(&cells[other])?]))).collect()
    }

    fn plots(&self) -> Markup {
        let times: Vec<_> = (0..self.solvers.len()).map(|solver| self.times(solver)).collect();
        let labels: Vec<&str> = self.solvers.keys().map(String::as_str).collect();
        html! {
            figure {
                h2 { "Cactus plot" }
                (cactus(&times, self.problems.len(), self.limit))
                figcaption {
                    "Each solver's settled problems, quickest first:"
                    @for (solver, label) in labels.iter().enumerate() { " " (legend_entry(solver, label)) }
                }
            }
            @for other in usize::from(labels.len() > 1)..labels.len() {
                figure {
                    h2 { "Scatter plot" }
                    (scatter([labels[0], labels[other]], &self.pairs(other), self.limit, other))
                    figcaption {
                        "Above the diagonal " (labels[0]) " is quicker. What is not settled stands at the limit."
                    }
                }
            }
        }
    }

    fn details(&self) -> Markup {
        html! {
            table {
                thead { tr { th { "problem" } @for label in self.solvers.keys() { th { (label) } } } }
                @for (problem, cells) in &self.problems {
                    tr {
                        td.text { (problem) }
                        @for cell in cells {
                            @if let Some(row) = cell {
                                @let status = name(row.status);
                                td class=(status) title=(row.note) { (format!("{status} {:.3}", row.seconds)) }
                            } @else {
                                td {}
                            }
                        }
                    }
                }
            }
        }
    }
}
