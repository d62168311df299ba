//! Reading text within a limit, and writing files so that a crash never leaves half of one.

use std::fs::File;
use std::io::{self, BufWriter, Read, Write};
use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};
use tempfile::NamedTempFile;

use crate::model::size::show_size;

/// UTF-8, or whatever a byte order mark announces: Windows shells redirect into UTF-16.
pub fn decode_text(bytes: Vec<u8>) -> Result<String> {
    match encoding_rs::Encoding::for_bom(&bytes) {
        None => String::from_utf8(bytes).map_err(|error| {
            anyhow!("byte {} is not UTF-8 text", error.utf8_error().valid_up_to())
        }),
        Some((encoding, mark)) => {
            let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]);
            text.map(String::from).with_context(|| format!("not valid {}", encoding.name()))
        }
    }
}

pub fn read_bytes(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let read = || {
        let (file, mut bytes) = (File::open(path)?, Vec::new());
        // A pipe has no length, so both are checked.
        let fits = file.metadata()?.len() <= limit
            && file.take(limit + 1).read_to_end(&mut bytes)? as u64 <= limit;
        ensure!(fits, "larger than the limit of {}", show_size(limit));
        Ok(bytes)
    };
    read().with_context(|| path.display().to_string())
}

pub fn read_text(path: &Path, limit: u64) -> Result<String> {
    decode_text(read_bytes(path, limit)?).with_context(|| path.display().to_string())
}

fn temporary_beside(path: &Path) -> Result<NamedTempFile> {
    ensure!(!path.is_dir(), "it is a folder");
    let mut builder = tempfile::Builder::new();
    // As for any new file, the umask decides.
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let folder =
        path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    ensure!(folder.is_dir(), "there is no folder {}", folder.display());
    Ok(builder.tempfile_in(folder)?)
}

/// Fails now if `path` could not be written at the end of a long run.
pub fn check_writable(path: &Path) -> Result<()> {
    temporary_beside(path).map(drop).with_context(|| format!("cannot write {}", path.display()))
}

pub fn write_atomically(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    let replace = || -> Result<()> {
        // Renaming over a device or a pipe would destroy it, and over a link would cut it.
        if path.metadata().is_ok_and(|existing| !existing.is_file() && !existing.is_dir()) {
            return Ok(write(&mut File::create(path)?)?);
        }
        let path = path.canonicalize().unwrap_or_else(|_| path.into());
        let mut file = BufWriter::new(temporary_beside(&path)?);
        write(&mut file)?;
        let file = file.into_inner().map_err(io::IntoInnerError::into_error)?;
        file.as_file().sync_all()?;
        file.persist(path)?;
        Ok(())
    };
    replace().with_context(|| format!("cannot write {}", path.display()))
}
