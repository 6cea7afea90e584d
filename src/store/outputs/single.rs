//! A file that a flag names. It may be anywhere, so only its content can tell that it is ours.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use super::rule::{ExistingFile, Inputs, identity};
use crate::error::bad_input;
use crate::store::disk;
use crate::{Error, Result, digest};

#[derive(Clone, Copy)]
pub(crate) enum Format {
    /// It gets a comment with its checksum.
    Svg,
    /// An object, which gets a key with its checksum.
    Json,
    /// It has no room for a checksum, so this function tells ours from others.
    Plain(fn(&[u8]) -> bool),
}

impl Format {
    /// How a document ends, and what stands before and after the checksum that goes in front of that.
    fn seal(self) -> Option<[&'static str; 3]> {
        match self {
            Self::Svg => Some(["</svg>", "<!-- ratiolab ", " -->\n"]),
            Self::Json => Some(["}", ",\"ratiolab\":\"", "\""]),
            Self::Plain(_) => None,
        }
    }

    fn sealed(self, mut text: String) -> String {
        if let Some([end, before, after]) = self.seal() {
            text.truncate(text.rfind(end).unwrap_or(text.len()));
            let checksum = digest::checksum(text.as_bytes());
            text.extend([before, &checksum, after, end, "\n"]);
        }
        text
    }

    fn judge(self, contents: &[u8]) -> ExistingFile {
        let text = String::from_utf8_lossy(contents);
        match (
            self,
            self.seal().and_then(|[end, before, _]| Some((text.rsplit_once(before)?.0, end))),
        ) {
            (Self::Plain(is_ours), _) if is_ours(contents) => ExistingFile::Ours,
            (_, Some((body, end))) if self.sealed(format!("{body}{end}")) == text => {
                ExistingFile::Ours
            }
            (_, Some(_)) => ExistingFile::Changed,
            (_, None) => ExistingFile::Foreign,
        }
    }
}

pub(crate) struct Destination {
    path: PathBuf,
    format: Format,
    inputs: Inputs,
}

impl Destination {
    /// Fails unless the file can and may be written. It changes nothing.
    pub fn claim(path: &Path, format: Format, inputs: &Inputs) -> Result<Self> {
        let folder = Path::new(".").join(path.parent().unwrap_or(path));
        if !folder.is_dir() {
            bad_input!("cannot write {}: its folder does not exist", path.display());
        }
        Self::claim_with_folders(path, format, inputs)
    }

    /// The same for a file whose folders are made when it is written.
    pub fn claim_with_folders(path: &Path, format: Format, inputs: &Inputs) -> Result<Self> {
        let destination = Self { path: path.to_owned(), format, inputs: inputs.clone() };
        if !destination.is_a_stream() {
            destination.require_ours()?;
            let target = destination.target();
            let nearest = target.ancestors().skip(1).find(|folder| folder.exists());
            if let Some(Err(cause)) = nearest.map(tempfile::tempfile_in) {
                bad_input!("cannot write {}: {cause}", path.display());
            }
        }
        Ok(destination)
    }

    pub fn require_distinct<'a>(all: impl IntoIterator<Item = &'a Self>) -> Result<()> {
        let mut targets = std::collections::HashSet::new();
        match all.into_iter().find(|it| !it.is_a_stream() && !targets.insert(it.target())) {
            Some(second) => bad_input!("{} is named for two outputs", second.path.display()),
            None => Ok(()),
        }
    }

    /// A pipe, a device or our own stdout has no content to lose.
    fn is_a_stream(&self) -> bool {
        let stdout = Path::new("/dev/stdout").metadata().ok().map(|file| identity(&file));
        self.path.metadata().is_ok_and(|file| match file.is_file() {
            true => Some(identity(&file)) == stdout && !self.inputs.has(&file),
            false => !file.is_dir(),
        })
    }

    fn require_ours(&self) -> Result<()> {
        let existing = ExistingFile::of(&self.path, &self.inputs, |it| self.format.judge(it));
        existing.refusal(&self.path, "name another file").map_or(Ok(()), Err)?;
        if self.path.metadata().is_ok_and(|file| file.permissions().readonly()) {
            bad_input!("cannot write {}: it is read-only", self.path.display());
        }
        Ok(())
    }

    /// The file behind any links.
    fn target(&self) -> PathBuf {
        let path = Path::new(".").join(&self.path);
        let in_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
        path.canonicalize().ok().or_else(in_folder).unwrap_or(path.clone())
    }

    /// If the name has been taken since it was claimed, or the write fails, the error says where
    /// the text went instead.
    pub fn write(&self, text: String) -> Result<()> {
        let text = self.format.sealed(text);
        if self.is_a_stream() {
            let stream = File::options().append(true).open(&self.path);
            let written = stream.and_then(|mut stream| stream.write_all(text.as_bytes()));
            return written.map_err(|cause| Error::unwritable(&self.path, cause));
        }
        let target = self.target();
        let written =
            self.require_ours().and_then(|()| disk::replace_durably(&target, text.as_bytes()));
        written.map_err(|error| {
            let name = format!("-{}", target.file_name().unwrap_or_default().display());
            let rescue = |folder: &Path| {
                let mut spare = tempfile::Builder::new();
                let mut spare = spare.prefix("ratiolab-").suffix(&name).tempfile_in(folder).ok()?;
                spare.write_all(text.as_bytes()).ok()?;
                Some(spare.keep().ok()?.1)
            };
            match target.parent().and_then(rescue).or_else(|| rescue(&std::env::temp_dir())) {
                Some(spare) => {
                    Error::Failed(format!("{error}; the new one is {}", spare.display()))
                }
                None => error,
            }
        })
    }
}
