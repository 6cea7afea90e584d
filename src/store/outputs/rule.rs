//! Whose a file is.

use std::fs::Metadata;
use std::io::ErrorKind;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use crate::Error;

/// The same for each name, link and spelling of a file.
pub(super) fn identity(file: &Metadata) -> (u64, u64) {
    (file.dev(), file.ino())
}

/// The files that a command reads.
#[derive(Clone, Default)]
pub(crate) struct Inputs(Vec<(u64, u64)>);

impl Inputs {
    /// `-` is standard input, which a shell may have opened on a file.
    pub fn of(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        let file = |path: &Path| {
            let path = if path == Path::new("-") { Path::new("/dev/stdin") } else { path };
            path.metadata().ok().filter(Metadata::is_file)
        };
        Self(paths.into_iter().filter_map(|path| Some(identity(&file(path.as_ref())?))).collect())
    }

    pub(super) fn has(&self, file: &Metadata) -> bool {
        self.0.contains(&identity(file))
    }
}

/// What stands at a path that we would write.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ExistingFile {
    /// No file, or an empty one.
    Nothing,
    Ours,
    /// We wrote it, and it has been edited or damaged since.
    Changed,
    Foreign,
    Input,
}

impl ExistingFile {
    /// `judge` gets the contents of a file that is no input.
    pub fn of(path: &Path, inputs: &Inputs, judge: impl FnOnce(&[u8]) -> Self) -> Self {
        match path.metadata() {
            Ok(file) if inputs.has(&file) => Self::Input,
            Ok(file) if !file.is_file() => Self::Foreign,
            Ok(file) if file.len() == 0 => Self::Nothing,
            Ok(_) => std::fs::read(path).map_or(Self::Foreign, |contents| judge(&contents)),
            Err(cause) if cause.kind() == ErrorKind::NotFound && !path.is_symlink() => {
                Self::Nothing
            }
            Err(_) => Self::Foreign,
        }
    }

    /// Why it may not be replaced, if that is so. `remedy` says what the user can change.
    pub fn refusal(self, path: &Path, remedy: &str) -> Option<Error> {
        let why = match self {
            Self::Nothing | Self::Ours => return None,
            Self::Changed => "has been changed since ratiolab wrote it",
            Self::Foreign => "exists already and is not known to be ratiolab's",
            Self::Input => "is an input of this command",
        };
        let path = path.display();
        Some(Error::Input(format!("{path} {why}, so it is not overwritten; move it, or {remedy}")))
    }
}
