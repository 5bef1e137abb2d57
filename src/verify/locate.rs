//! Where Z3 is.

use std::path::{Path, PathBuf};

/// Stands for a `z3` that is this program, so that starting it fails with a telling name.
const NO_OTHER: &str = "z3 (other than synrg itself)";

/// The executable: the one asked for, else `SYNRG_Z3`, else the one that `scripts/with-z3` set up, else the one beside
/// this program, as in a Python environment, else `PATH`'s. It is never this program, which may be linked as `z3`.
pub fn locate(asked: Option<&Path>) -> PathBuf {
    let own = std::env::current_exe().unwrap_or_default();
    let name = asked.map(Path::to_path_buf).or_else(|| variable("SYNRG_Z3"));
    let candidates: Vec<PathBuf> = match &name {
        Some(path) if path.components().count() > 1 => vec![path.clone()],
        Some(name) => search_path().iter().map(|folder| folder.join(name)).collect(),
        None => {
            let data = variable("XDG_DATA_HOME").or_else(|| Some(variable("HOME")?.join(".local/share")));
            let near = [data.map(|data| data.join("synrg/z3/bin")), own.parent().map(Path::to_path_buf)];
            let folders = near.into_iter().flatten().chain(search_path());
            folders.map(|folder| folder.join("z3").with_extension(std::env::consts::EXE_EXTENSION)).collect()
        }
    };
    let mut executables = candidates.into_iter().filter(|path| is_executable(path)).peekable();
    if executables.peek().is_none() {
        return name.unwrap_or("z3".into());
    }
    match executables.find(|path| !is_same_program(path, &own)) {
        Some(path) if name.is_none() => behind_shim(&path).unwrap_or(path),
        found => found.unwrap_or(NO_OTHER.into()),
    }
}

fn variable(name: &str) -> Option<PathBuf> {
    std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from)
}

fn search_path() -> Vec<PathBuf> {
    variable("PATH").map_or(Vec::new(), |folders| std::env::split_paths(&folders).collect())
}

fn is_executable(path: &Path) -> bool {
    #[cfg(unix)]
    let may_run = |metadata: &std::fs::Metadata| std::os::unix::fs::MetadataExt::mode(metadata) & 0o111 != 0;
    #[cfg(not(unix))]
    let may_run = |_: &std::fs::Metadata| true;
    path.metadata().is_ok_and(|metadata| metadata.is_file() && may_run(&metadata))
}

/// Whether one file is a link to the other, or a copy of it.
fn is_same_program(one: &Path, other: &Path) -> bool {
    let length = |path: &Path| path.metadata().map(|metadata| metadata.len()).ok();
    length(one) == length(other)
        && (same_file::is_same_file(one, other).unwrap_or(false)
            || std::fs::read(one).ok() == std::fs::read(other).ok())
}

/// What a pyenv shim runs, if only one Python has Z3. The shim takes several times as long as a typical solve.
fn behind_shim(shim: &Path) -> Option<PathBuf> {
    let root = shim.parent().filter(|folder| folder.ends_with("shims"))?.parent()?;
    let versions = std::fs::read_dir(root.join("versions")).ok()?.flatten();
    let mut installed = versions.map(|version| version.path().join("bin/z3")).filter(|path| path.is_file());
    installed.next().filter(|_| installed.next().is_none())
}
