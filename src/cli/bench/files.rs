//! The files under a folder.

use crate::cli::failure::{Failure, unusable};
use std::path::{Path, PathBuf};
use walkdir::WalkDir;

/// `path` if it is a file, else the wanted files up to `depth` levels under it, in order. Links to folders are not
/// followed, since they can form a loop.
pub fn files(path: &Path, depth: usize, is_wanted: fn(&Path) -> bool) -> Result<Vec<PathBuf>, Failure> {
    let mut found = Vec::new();
    for entry in WalkDir::new(path).max_depth(depth).sort_by_file_name() {
        let entry = entry.map_err(|error| unusable("read", path, error))?;
        if entry.path().is_file() && (entry.depth() == 0 || is_wanted(entry.path())) {
            found.push(entry.into_path());
        }
    }
    Ok(found)
}
