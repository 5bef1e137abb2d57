//! Result files: CSV, one row a run, appended as each run ends.

use super::files::files;
use crate::cli::{
    failure::{Failure, unusable, unwritable},
    guard::check_outputs,
    output::read_file,
};
use serde::{Deserialize, Serialize};
use std::{
    fs::{File, OpenOptions},
    io::Write,
    path::{Path, PathBuf},
    time::Duration,
};

const VERSION: u32 = 1;

pub struct Limits {
    pub time: Duration,
    pub memory: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    /// The answer passed the check.
    Solved,
    /// The solver says that there is no solution.
    Infeasible,
    /// The solver says that there is one, but the check could not confirm it.
    Unconfirmed,
    Wrong,
    Unknown,
    Timeout,
    Error,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Row {
    version: u32,
    pub solver: String,
    pub problem: String,
    pub status: Status,
    pub seconds: f64,
    pub note: String,
    pub command: String,
    pub time_limit: f64,
    memory_limit: u64,
}

/// A spreadsheet would run a cell that starts so as a formula; an apostrophe keeps it text.
fn needs_apostrophe(text: &str) -> bool {
    text.trim_start_matches('\'').starts_with(['=', '+', '-', '@', '\t', '\r'])
}

impl Row {
    pub fn planned(solver: &str, command: &str, problem: &Path, limits: &Limits) -> Row {
        Row {
            version: VERSION,
            solver: solver.into(),
            problem: problem.to_string_lossy().into(),
            status: Status::Error,
            seconds: 0.0,
            note: String::new(),
            command: command.into(),
            time_limit: limits.time.as_secs_f64(),
            memory_limit: limits.memory,
        }
    }

    pub fn key(&self) -> (&str, &str) {
        (&self.solver, &self.problem)
    }

    pub fn has_settings_of(&self, other: &Row) -> bool {
        (&self.command, self.time_limit, self.memory_limit) == (&other.command, other.time_limit, other.memory_limit)
    }

    fn with_texts(mut self, change: fn(&mut String)) -> Row {
        [&mut self.solver, &mut self.problem, &mut self.note, &mut self.command]
            .into_iter()
            .filter(|text| needs_apostrophe(text))
            .for_each(change);
        self
    }
}

fn encode(rows: &[Row], with_header: bool) -> Result<Vec<u8>, csv::Error> {
    let mut writer = csv::WriterBuilder::new().has_headers(with_header).from_writer(Vec::new());
    rows.iter().try_for_each(|row| writer.serialize(row.clone().with_texts(|text| text.insert(0, '\''))))?;
    writer.into_inner().map_err(|error| error.into_error().into())
}

/// The rows of a file, and how many of its bytes they take: an interruption may have torn the last line.
fn read(path: &Path) -> Result<(Vec<Row>, u64), Failure> {
    let bytes = read_file(path)?;
    let (mut reader, mut rows, mut length) = (csv::Reader::from_reader(&bytes[..]), Vec::new(), 0);
    let mut records = reader.deserialize::<Row>();
    while let Some(record) = records.next() {
        let end = records.reader().position().byte();
        let is_torn = end as usize >= bytes.len() && !bytes.ends_with(b"\n");
        match record {
            Ok(row) if row.version > VERSION => {
                return Err(unusable("read", path, "it is from a newer version of synrg"));
            }
            // A torn row can lack only digits of its last field, so it is told from a whole one by the row before.
            Ok(row) if !is_torn || rows.last().is_none_or(|last: &Row| last.memory_limit == row.memory_limit) => {
                rows.push(row.with_texts(|text| *text = text.strip_prefix('\'').unwrap_or(text).into()));
                length = end;
            }
            Err(error) if !is_torn => return Err(unusable("read", path, error)),
            _ => break,
        }
    }
    Ok((rows, length))
}

/// The rows of these files, and of the result files in these folders; of two for one run, the first.
pub fn read_all(paths: &[PathBuf]) -> Result<Vec<Row>, Failure> {
    let is_result = |path: &Path| {
        path.file_name()
            .and_then(|name| name.to_str())
            .is_some_and(|name| name.starts_with("results") && name.ends_with(".csv"))
    };
    let mut rows = indexmap::IndexMap::new();
    for path in paths {
        for file in files(path, 1, is_result)? {
            for row in read(&file)?.0 {
                let known: &mut Row = rows.entry((row.problem.clone(), row.solver.clone())).or_insert(row.clone());
                if !known.has_settings_of(&row) {
                    return Err(unusable(
                        "merge",
                        &file,
                        format!("it has `{}` with another command or other limits", row.solver),
                    ));
                }
            }
        }
    }
    Ok(rows.into_values().collect())
}

/// Replaces a file at once, so that neither an interruption nor another shard sees half of it.
pub fn replace(path: &Path, content: &[u8]) -> Result<(), Failure> {
    check_outputs(&[("--out", Some(path))], &[])?;
    let draft = path.with_extension(format!("{}.tmp", std::process::id()));
    std::fs::write(&draft, content)
        .and_then(|()| std::fs::rename(&draft, path))
        .map_err(|error| unwritable(path, error))
}

pub fn write_all(folder: &Path, rows: &[Row]) -> Result<(), Failure> {
    std::fs::create_dir_all(folder).map_err(|error| unusable("create", folder, error))?;
    let path = folder.join("results.csv");
    replace(&path, &encode(rows, true).map_err(|error| unwritable(&path, error))?)
}

/// The file that one run or shard appends to.
pub struct Log {
    path: PathBuf,
    file: File,
    is_empty: bool,
}

impl Log {
    pub fn open(folder: &Path, shard: Option<(usize, usize)>) -> Result<Log, Failure> {
        std::fs::create_dir_all(folder).map_err(|error| unusable("create", folder, error))?;
        let path =
            folder.join(shard.map_or("results.csv".into(), |(index, count)| format!("results-{index}-of-{count}.csv")));
        let failure = |error| unwritable(&path, error);
        let mut file = OpenOptions::new().create(true).append(true).open(&path).map_err(failure)?;
        if matches!(file.try_lock(), Err(std::fs::TryLockError::WouldBlock)) {
            return Err(unwritable(&path, "another run is using it"));
        }
        let (length, bytes) = (read(&path)?.1, read_file(&path)?);
        if length == 0 && !bytes.starts_with(&b"version,solver,"[..bytes.len().min(15)]) {
            return Err(unwritable(&path, "it is not a result file of synrg"));
        }
        file.set_len(length).map_err(failure)?;
        if bytes[..length as usize].last().is_some_and(|&last| last != b'\n') {
            file.write_all(b"\n").map_err(failure)?;
        }
        Ok(Log { path, file, is_empty: length == 0 })
    }

    pub fn append(&mut self, row: &Row) -> Result<(), Failure> {
        let line = encode(std::slice::from_ref(row), std::mem::take(&mut self.is_empty))
            .map_err(|error| unwritable(&self.path, error))?;
        self.file.write_all(&line).map_err(|error| unwritable(&self.path, error))
    }
}
