//! Keeps the author out of the files that we write, since a folder may go to anonymous review.
//!
//! An absolute path becomes a short hash of its folder and its file's name, as in `[3fa9c1]/a.csv`.
//! So two paths stay two names, and the same path gives the same name from any working folder.

use std::ffi::CStr;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use itertools::Itertools;
use serde_json::Value;

use crate::digest;

/// Names of accounts and machines that identify nobody, and are common words in messages.
const COMMON_NAMES: [&str; 11] = [
    "root",
    "user",
    "admin",
    "runner",
    "test",
    "home",
    "tmp",
    "localhost",
    "node",
    "worker",
    "ratiolab",
];
/// Besides white space, these set a path off from the text around it.
const DELIMITERS: &str = "\"'`()[]{}<>,;:=|";

/// Where and by whom this process is run.
struct Author {
    working_folder: Option<PathBuf>,
    home: Option<PathBuf>,
    /// Each name with its stand-in, the longest first.
    names: Vec<(String, &'static str)>,
}

static AUTHOR: LazyLock<Author> = LazyLock::new(|| {
    // Every path is below the root, so that would hide nothing.
    let below_root = |folder: &PathBuf| folder.is_absolute() && folder.parent().is_some();
    let home = std::env::home_dir().filter(below_root);
    let of_home = home.as_ref().and_then(|home| Some(home.file_name()?.to_str()?.to_owned()));
    let users = [std::env::var("USER").ok(), std::env::var("LOGNAME").ok(), account(), of_home];
    let host = host_name();
    let hosts = [host.split('.').next().unwrap_or_default().to_owned(), host];
    let names = users.into_iter().flatten().map(|name| (name, "[user]"));
    let names = names.chain(hosts.map(|name| (name, "[host]")));
    let names = names.filter(|(name, _)| name.len() > 2 && !COMMON_NAMES.contains(&name.as_str()));
    Author {
        working_folder: std::env::current_dir().ok().filter(below_root),
        home,
        names: names.sorted_by_key(|(name, _)| std::cmp::Reverse(name.len())).collect(),
    }
});

pub(crate) fn host_name() -> String {
    let mut name = [0u8; 256];
    // SAFETY: it writes at most the given number of bytes.
    unsafe { libc::gethostname(name.as_mut_ptr().cast(), name.len()) };
    String::from_utf8_lossy(&name).trim_end_matches('\0').to_owned()
}

fn account() -> Option<String> {
    // SAFETY: the entry is null or valid until the next such call, and only `AUTHOR` makes one.
    let name = unsafe { CStr::from_ptr(libc::getpwuid(libc::getuid()).as_ref()?.pw_name) };
    Some(name.to_string_lossy().into_owned())
}

/// A path that a command can take: from the working folder, or else from `~`. Where both would
/// tell too much, only the file's name is left.
pub(crate) fn portable(path: &Path) -> PathBuf {
    let from_home = || Some(Path::new("~").join(below(AUTHOR.home.as_ref()?, path)?));
    let relative = if path.is_relative() { Some(path.to_owned()) } else { local(path) };
    (relative
        .filter(|path| names_nobody(path))
        .or_else(|| from_home().filter(|it| names_nobody(it))))
    .unwrap_or_else(|| path.file_name().unwrap_or_default().into())
}

/// The path from the working folder, if it is below that.
fn local(path: &Path) -> Option<PathBuf> {
    let below = below(AUTHOR.working_folder.as_ref()?, path)?;
    Some(if below.as_os_str().is_empty() { ".".into() } else { below })
}

fn below(folder: &Path, path: &Path) -> Option<PathBuf> {
    let resolved = || {
        let (folder, path) = (folder.canonicalize().ok()?, path.canonicalize().ok()?);
        Some(path.strip_prefix(folder).ok()?.to_owned())
    };
    path.strip_prefix(folder).ok().map(Path::to_owned).or_else(resolved)
}

fn names_nobody(path: &Path) -> bool {
    let folders = path.parent().unwrap_or(path).to_string_lossy();
    without_names(&folders) == folders
}

/// Whether [`anonymous`] could change any text in this JSON. It is much quicker than parsing.
pub(crate) fn may_reveal(json: &str) -> bool {
    json.contains('/') || AUTHOR.names.iter().any(|(name, _)| json.contains(name))
}

/// For a name or a setting. Any word in it was chosen by the user, and stays.
pub(crate) fn without_paths(text: &str) -> String {
    replace_paths(text, hashed)
}

/// For what a program said. A file below the working folder keeps its path from there.
pub(crate) fn anonymous(text: &str) -> String {
    let short = |path: &Path| match local(path).filter(|path| names_nobody(path)) {
        Some(path) => path.display().to_string(),
        None => hashed(path),
    };
    without_names(&replace_paths(text, short))
}

/// Applies `hide` to each text in a value. A key can only lose its paths.
pub(crate) fn hide_in(value: &mut Value, hide: fn(&str) -> String) {
    match value {
        Value::String(text) => *text = hide(text),
        Value::Array(items) => items.iter_mut().for_each(|item| hide_in(item, hide)),
        Value::Object(fields) => {
            fields.values_mut().for_each(|field| hide_in(field, hide));
            if fields.keys().any(|key| key.contains('/')) {
                let all = std::mem::take(fields).into_iter();
                *fields = all.map(|(key, field)| (without_paths(&key), field)).collect();
            }
        }
        _ => {}
    }
}

fn hashed(path: &Path) -> String {
    let hash = |folder: &Path| digest::key(&[&folder.to_string_lossy()])[..6].to_owned();
    match path.parent().zip(path.file_name()).filter(|_| !path.is_dir()) {
        Some((folder, name)) => format!("[{}]/{}", hash(folder), name.display()),
        None => format!("[{}]", hash(path)),
    }
}

fn is_a_delimiter(letter: char) -> bool {
    letter.is_whitespace() || letter.is_control() || DELIMITERS.contains(letter)
}

fn replace_paths(text: &str, replace: impl Fn(&Path) -> String) -> String {
    let (mut replaced, mut done) = (String::new(), 0);
    for (at, _) in text.match_indices('/') {
        let (before, rest) = text.split_at(at);
        let opens = |letter: char| is_a_delimiter(letter) && !")]}".contains(letter);
        // A path may also be glued to a flag or a colour code, as in `-I/home/me`.
        let mut own_folders = AUTHOR.home.iter().chain(&AUTHOR.working_folder);
        let starts_a_path = before.chars().next_back().is_none_or(opens)
            || before.ends_with("://")
            || own_folders.any(|folder| {
                folder.components().count() > 2 && rest.starts_with(&*folder.to_string_lossy())
            });
        if at >= done
            && starts_a_path
            && let Some(path) = leading_path(rest)
        {
            replaced += &text[done..at];
            replaced += &replace(Path::new(path));
            done = at + path.len();
        }
    }
    replaced + &text[done..]
}

/// The path with which this text starts, if it does. Only the disk can tell whether a space or a
/// bracket belongs to the name of a folder.
fn leading_path(text: &str) -> Option<&str> {
    const LONGEST_NAME: usize = 255;
    if !text[1..].starts_with(|letter: char| letter.is_alphanumeric() || letter == '_') {
        return None;
    }
    let mut folder_end = 0;
    for (at, letter) in text.char_indices().skip(1).chain([(text.len(), '\n')]) {
        if (letter == '/' || is_a_delimiter(letter)) && Path::new(&text[..at]).is_dir() {
            folder_end = at;
        } else if letter == '/' {
            break;
        }
        if letter == '\n' || at > folder_end + LONGEST_NAME {
            break;
        }
    }
    let end = text[folder_end..].find(is_a_delimiter).map_or(text.len(), |at| folder_end + at);
    Some(&text[..end]).filter(|path| folder_end > 0 || path[1..].contains('/'))
}

fn without_names(text: &str) -> String {
    let replace = |text: String, (name, stand_in): &(String, &str)| {
        let is_a_word = |&(at, _): &(usize, &str)| {
            !text[..at].ends_with(char::is_alphanumeric)
                && !text[at + name.len()..].starts_with(char::is_alphanumeric)
        };
        let (mut replaced, mut done) = (String::new(), 0);
        for (at, _) in text.match_indices(name.as_str()).filter(is_a_word) {
            replaced.extend([&text[done..at], stand_in]);
            done = at + name.len();
        }
        replaced + &text[done..]
    };
    AUTHOR.names.iter().fold(text.to_owned(), replace)
}

/// One word for a shell, in which a leading `~` keeps its meaning.
pub(crate) fn shell_word(path: &Path) -> String {
    let text = path.to_string_lossy();
    let (home, rest) = text.strip_prefix("~/").map_or(("", &*text), |rest| ("~/", rest));
    format!("{home}{}", shlex::try_quote(rest).unwrap_or_default())
}
