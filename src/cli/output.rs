//! Files, stdout and stderr, with errors in place of panics.

use super::failure::{Failure, unusable, unwritable};
use std::{
    io::{self, Read, Write},
    path::Path,
};

/// A little past the parser's own limit, so that it can say so and an endless file still ends.
const MOST_BYTES: u64 = (256 << 20) + 1;

/// The file's bytes; `-` is stdin.
pub fn read_file(path: &Path) -> Result<Vec<u8>, Failure> {
    let mut bytes = Vec::new();
    let read = match path.to_str() {
        Some("-") => io::stdin().take(MOST_BYTES).read_to_end(&mut bytes),
        _ => std::fs::File::open(path).and_then(|file| {
            bytes.reserve(file.metadata().map_or(0, |it| it.len().min(MOST_BYTES) as usize));
            file.take(MOST_BYTES).read_to_end(&mut bytes)
        }),
    };
    read.map(|_| bytes).map_err(|error| unusable("read", path, error))
}

pub fn write_file(path: &Path, text: &str) -> Result<(), Failure> {
    std::fs::write(path, text).map_err(|error| unwritable(path, error))
}

pub fn write_stats(path: Option<&Path>, stats: &synrg::Stats) -> Result<(), Failure> {
    path.map_or(Ok(()), |path| {
        write_file(path, &(serde_json::to_string_pretty(stats).map_err(|error| unwritable(path, error))? + "\n"))
    })
}

pub fn stdout_failure(error: io::Error) -> Failure {
    if error.kind() == io::ErrorKind::BrokenPipe {
        Failure::Closed
    } else {
        Failure::Output(format!("cannot write to stdout: {error}"))
    }
}

/// Writes whole lines to stdout in one write: some callers read only one chunk.
pub fn print(text: impl AsRef<[u8]>) -> Result<(), Failure> {
    let mut stdout = io::stdout().lock();
    stdout.write_all(text.as_ref()).and_then(|()| stdout.flush()).map_err(stdout_failure)
}

pub fn tell(text: &str) {
    let _ = writeln!(io::stderr(), "{}", text.trim_end());
}

/// Text for stderr, in colour if that is a terminal and `NO_COLOR` is not set.
pub fn styled(text: &str) -> console::StyledObject<&str> {
    let is_wanted =
        console::colors_enabled_stderr() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    console::style(text).for_stderr().force_styling(is_wanted)
}

pub fn error(cause: &str) {
    tell(&format!("{} {cause}", styled("error:").red().bold()));
}
