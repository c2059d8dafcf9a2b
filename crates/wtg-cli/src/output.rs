//! Writes results, whole or not at all.

use std::fmt::Display;
use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use crate::failure::Failure;

/// Writes a line to standard error. If that fails, there is nowhere left to say so.
pub(crate) fn note(message: impl Display) {
    let _ = writeln!(io::stderr(), "{message}");
}

/// Lets `write` print to standard output.
pub(crate) fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    write(&mut out).and_then(|()| out.flush()).map_err(|error| match error.kind() {
        io::ErrorKind::BrokenPipe => Failure::ClosedPipe,
        _ => Failure::System(format!("cannot write to standard output: {error}")),
    })
}

/// Prints one JSON value and a line end.
pub(crate) fn print_json(value: &impl serde::Serialize) -> Result<(), Failure> {
    print(|out| {
        serde_json::to_writer(&mut *out, value)?;
        writeln!(out)
    })
}

/// Writes to a file, or to standard output if there is none or it is `-`.
pub(crate) fn emit(path: Option<&Path>, bytes: &[u8]) -> Result<(), Failure> {
    match path.filter(|path| *path != Path::new("-")) {
        None => print(|out| out.write_all(bytes)),
        Some(path) => replace(path, bytes)
            .map_err(|error| Failure::System(format!("cannot write {}: {error}", path.display()))),
    }
}

/// Refuses a file that [`emit`] could not write, before long work is done for it.
pub(crate) fn expect_writable(path: &Path) -> Result<(), Failure> {
    let problem = match path {
        _ if path.is_dir() => "it is a folder",
        _ if !folder_of(path).is_dir() => "its folder does not exist",
        _ => return Ok(()),
    };
    Err(Failure::Input(format!("cannot write {}: {problem}", path.display())))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Writes beside the file and then renames, so that a failure leaves an older file whole.
fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let older = fs::metadata(path).ok();
    if older.as_ref().is_some_and(|older| !older.is_file()) {
        // A device or a pipe must stay what it is.
        return fs::write(path, bytes);
    }
    // A link stays a link.
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let create = |path: &Path| fs::File::create_new(path);
    let mut file = tempfile::Builder::new().prefix(".wtg").make_in(folder_of(&path), create)?;
    file.as_file_mut().write_all(bytes)?;
    if let Some(older) = older {
        file.as_file().set_permissions(older.permissions())?;
    }
    file.as_file().sync_all()?;
    file.persist(path).map(drop).map_err(|error| error.error)
}
