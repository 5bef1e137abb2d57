//! Results as one HTML page that needs no other file.

use super::{
    plots::{cactus, colour, scatter},
    results::{Row, Status},
};
use indexmap::IndexMap;
use std::{collections::BTreeMap, fmt::Write};

const STATUSES: [Status; 7] = [
    Status::Solved,
    Status::Infeasible,
    Status::Unconfirmed,
    Status::Wrong,
    Status::Unknown,
    Status::Timeout,
    Status::Error,
];

const STYLE: &str = "
body { font: 15px/1.4 system-ui, sans-serif; color: #1b1b1b; background: #fff; max-width: 64em; margin: 2em auto; padding: 0 1em }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .2em .7em; text-align: right; border-bottom: 1px solid #ddd }
th:first-child, td:first-child, .text { text-align: left } td.text { overflow-wrap: anywhere } .solver { white-space: nowrap }

thead th { position: sticky; top: 0; background: #fff }
.solved, .infeasible { background: #e6f4ea } .wrong { background: #b3261e; color: #fff } .error, .unconfirmed { background: #fdf0d5 }
.plots { display: flex; flex-wrap: wrap; gap: 1em } figure { margin: 0; width: 30em; max-width: 100% }
svg text { font-size: 12px } .grid { stroke: #e2e2e2 } .diagonal { stroke: #888; stroke-dasharray: 4 }
";

pub fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;").replace('\'', "&#39;")
}

fn name(status: Status) -> String {
    format!("{status:?}").to_lowercase()
}

fn legend_entry((solver, label): (usize, &String)) -> String {
    format!("<span class=\"solver\"><span style=\"color:{}\">●</span> {}</span>", colour(solver), escape(label))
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
        format!(
            "<!doctype html>\n<html lang=\"en\"><meta charset=\"utf-8\"><meta name=\"viewport\" content=\"width=device-width\">\n\
             <title>synrg bench</title><style>{STYLE}</style>\n<h1>synrg bench</h1>\n\
             <p>{} problems, {} s each. A problem is settled if its answer passed the check or it was found infeasible.</p>\n\
             {}\n<div class=\"plots\">{}</div>\n<h2>Problems</h2>\n{}\n</html>\n",
            self.problems.len(),
            self.limit,
            self.summary(),
            self.plots(),
            self.details()
        )
    }

    fn summary(&self) -> String {
        let headings: String = STATUSES.iter().map(|&status| format!("<th>{}", name(status))).collect();
        let mut html =
            format!("<table><thead><tr><th>solver{headings}<th>median (s)<th class=\"text\">command</thead>");
        for (solver, (label, command)) in self.solvers.iter().enumerate() {
            let counts: String = STATUSES.iter().map(|&status| format!("<td>{}", self.count(solver, status))).collect();
            let times = self.times(solver);
            let median = times.get(times.len() / 2).map_or("".into(), |(seconds, _)| format!("{seconds:.3}"));
            let _ = write!(
                html,
                "\n<tr><td>{}{counts}<td>{median}<td class=\"text\"><code>{}</code>",
                legend_entry((solver, label)),
                escape(command)
            );
        }
        html + "</table>"
    }

    fn plots(&self) -> String {
        let figure = |title: &str, svg: String, caption: &str| {
            format!("<figure><h2>{title}</h2>{svg}<figcaption>{caption}</figcaption></figure>\n")
        };
        let times: Vec<_> = (0..self.solvers.len()).map(|solver| self.times(solver)).collect();
        let legend: Vec<String> = self.solvers.keys().enumerate().map(legend_entry).collect();
        let mut html = figure(
            "Cactus plot",
            cactus(&times, self.problems.len(), self.limit),
            &format!("Each solver's settled problems, quickest first: {}", legend.join(" ")),
        );
        let labels: Vec<&str> = self.solvers.keys().map(String::as_str).collect();
        for other in usize::from(labels.len() > 1)..labels.len() {
            let time = |cell: &Option<Row>| {
                cell.as_ref().map(|row| Some(row).filter(is_settled).map_or(self.limit, |row| row.seconds))
            };
            let pairs: Vec<_> = self
                .problems
                .iter()
                .filter_map(|(problem, cells)| Some((&**problem, [time(&cells[0])?, time(&cells[other])?])))
                .collect();
            let caption = format!(
                "Above the diagonal {} is quicker. What is not settled stands at the limit.",
                escape(labels[0])
            );
            html += &figure(
                "Scatter plot",
                scatter([labels[0], labels[other]], &pairs, self.limit, colour(other)),
                &caption,
            );
        }
        html
    }

    fn details(&self) -> String {
        let headings: String = self.solvers.keys().map(|label| format!("<th>{}", escape(label))).collect();
        let mut html = format!("<table><thead><tr><th>problem{headings}</thead>");
        for (problem, cells) in &self.problems {
            let cell = |row: &Row| {
                format!("<td class=\"{0}\" title=\"{1}\">{0} {2:.3}", name(row.status), escape(&row.note), row.seconds)
            };
            let _ = write!(
                html,
                "\n<tr><td class=\"text\">{}{}",
                escape(problem),
                cells.iter().map(|row| row.as_ref().map_or("<td>".into(), cell)).collect::<String>()
            );
        }
        html + "</table>"
    }
}
