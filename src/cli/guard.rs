//! Keeps a run from harming what it depends on: the user's problems, and itself.

use super::failure::Failure;
use std::{io::Read, path::Path};

/// How each certificate starts. It is a script like a problem, but a later run may replace it.
const CERTIFICATE: &[u8] = b"; The definitions meet the constraints";

/// Set for the processes that synrg starts, which are all meant to be Z3.
const AS_Z3: &str = "SYNRG_STARTED_AS_Z3";

/// Refuses to run as the Z3 of another synrg, as a wrapper script named `z3` would have it do without end.
///
/// # Safety
/// It sets a variable of the environment, so no other thread may run yet.
pub unsafe fn refuse_to_be_own_z3() -> Result<(), Failure> {
    if std::env::var_os(AS_Z3).is_some() {
        return Err(Failure::Z3("this is synrg, which needs a real Z3".into()));
    }
    // SAFETY: the caller vouches that there is one thread.
    unsafe { std::env::set_var(AS_Z3, "1") };
    Ok(())
}

/// Whether the file holds s-expressions that we did not write. A problem with a typing error counts too.
pub fn holds_problem(path: &Path) -> bool {
    let mut start = Vec::new();
    if !path.is_file() || std::fs::File::open(path).and_then(|file| file.take(1 << 16).read_to_end(&mut start)).is_err()
    {
        return false;
    }
    // This passes over byte-order marks, and the zero bytes of UTF-16.
    match start.iter().find(|byte| byte.is_ascii_graphic()) {
        _ if start.starts_with(CERTIFICATE) => false,
        Some(b'(' | b';') => true,
        Some(b'{') | None => false,
        Some(_) => is_named_as_problem(path),
    }
}

pub fn is_named_as_problem(path: &Path) -> bool {
    path.extension().is_some_and(|extension| ["sl", "sy", "smt2"].iter().any(|known| extension == *known))
}

/// Whether both paths lead to one regular file, or will once it is written.
fn is_one_file(one: &Path, other: &Path) -> bool {
    if one.exists() {
        return one.is_file() && other.is_file() && same_file::is_same_file(one, other).unwrap_or(false);
    }
    let place =
        |path: &Path| Some(std::path::absolute(path).ok()?.parent()?.canonicalize().ok()?.join(path.file_name()?));
    place(one).is_some_and(|one| Some(one) == place(other))
}

/// Refuses an output flag, given with its file, that would overwrite an input, a problem, or another flag's output.
pub fn check_outputs(outputs: &[(&str, Option<&Path>)], inputs: &[&Path]) -> Result<(), Failure> {
    let outputs: Vec<(&str, &Path)> = outputs.iter().filter_map(|&(flag, path)| Some((flag, path?))).collect();
    for (position, &(flag, path)) in outputs.iter().enumerate() {
        let victim = if inputs.iter().any(|input| is_one_file(path, input)) {
            "an input of this run".into()
        } else if holds_problem(path) {
            "a problem".into()
        } else if let Some((other, _)) = outputs[..position].iter().find(|(_, other)| is_one_file(path, other)) {
            format!("the file of {other}")
        } else {
            continue;
        };
        return Err(Failure::Usage(format!(
            "{flag} names what to write, and would overwrite {}, which is {victim}; give it another path",
            path.display()
        )));
    }
    Ok(())
}

/// Refuses to dump into a folder where an input has the name of a dump, which starts with a serial number.
pub fn check_dump(folder: &Path, inputs: &[&Path]) -> Result<(), Failure> {
    let is_numbered =
        |name: &str| name.split_once('-').is_some_and(|(number, _)| number.len() >= 5 && number.parse::<u64>().is_ok());
    for entry in std::fs::read_dir(folder).into_iter().flatten().flatten() {
        if entry.file_name().to_str().is_some_and(is_numbered)
            && inputs.iter().any(|input| is_one_file(&entry.path(), input))
        {
            let path = entry.path();
            return Err(Failure::Usage(format!(
                "--dump could overwrite the input {}; name another folder",
                path.display()
            )));
        }
    }
    Ok(())
}
