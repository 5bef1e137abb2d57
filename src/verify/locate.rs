//! Where Z3 is.

use std::path::{Path, PathBuf};

/// The executable: the one asked for, else `SYNRG_Z3`, else the one that `scripts/with-z3` set up, else `PATH`'s.
pub fn locate(asked: Option<&Path>) -> PathBuf {
    let variable = |name| std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let data = variable("XDG_DATA_HOME").or_else(|| Some(variable("HOME")?.join(".local/share")));
    let set_up = data.map(|data| data.join("synrg/z3/bin/z3")).filter(|path| path.is_file());
    let on_path = || std::env::split_paths(&variable("PATH")?).map(|folder| folder.join("z3")).find(|it| it.is_file());
    let chosen = asked.map(Path::to_path_buf).or_else(|| variable("SYNRG_Z3")).or(set_up);
    chosen.or_else(|| behind_shim(&on_path()?)).unwrap_or_else(|| "z3".into())
}

/// What a pyenv shim runs, if only one Python has Z3. The shim takes several times as long as a typical solve.
fn behind_shim(shim: &Path) -> Option<PathBuf> {
    let root = shim.parent().filter(|folder| folder.ends_with("shims"))?.parent()?;
    let versions = std::fs::read_dir(root.join("versions")).ok()?.flatten();
    let mut installed = versions.map(|version| version.path().join("bin/z3")).filter(|path| path.is_file());
    installed.next().filter(|_| installed.next().is_none())
}
