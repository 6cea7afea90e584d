//! Shell commands that repeat one run.

use itertools::Itertools;

use crate::analysis::results::Row;
use crate::plan::Case;
use crate::problems::settings::{Settings, show_value};
use crate::store::{Folder, Stored};

/// The shell command that repeats one run. `solve` knows no outside solver.
pub(crate) fn command(row: &Row<'_>, stored: &Stored) -> Option<String> {
    let Case { problem, instance, params, .. } = row.case;
    let job = Some(&row.run.job).filter(|job| job.solver.is_none())?;
    let (source, file) = match &instance.drawn {
        Some(drawn) => (
            format!(
                "ratiolab generate {}{} --seed {} | ",
                drawn.generator,
                set(&drawn.settings),
                drawn.seed
            ),
            "-".to_owned(),
        ),
        None => (
            String::new(),
            quoted(&std::path::absolute(stored.instance_path(row.case)).ok()?.to_string_lossy()),
        ),
    };
    let time =
        job.limits.seconds.map_or(String::new(), |seconds| format!(" --time-limit {seconds}"));
    let memory = job
        .limits
        .bytes
        .map_or(String::new(), |bytes| format!(" --memory-limit {}MiB", bytes.div_ceil(1 << 20)));
    let threads = job.limits.threads.map_or(String::new(), |count| format!(" --threads {count}"));
    let (algorithm, seed) = (quoted(&job.algorithm), job.seed);
    Some(format!(
        "{source}ratiolab solve {problem} {file} -a {algorithm}{}{} --seed {seed}{time}{memory}{threads}",
        set(params),
        set(&job.options)
    ))
}

/// For an outside solver's run: the solver's own command, on an input that this writes to `folder`.
pub(crate) fn solver_command(row: &Row<'_>, folder: &Folder, stored: &Stored) -> Option<String> {
    let solver = row.run.job.solver.as_ref()?;
    let subject = row.case.subject(stored.instance_json(row.case).ok()?);
    let name = format!("inputs/{}.json", row.run.key);
    folder.write(&name, subject.solver_input(&row.run.job).ok()?).ok()?;
    let input = std::path::absolute(folder.path().join(name)).ok()?;
    let input = input.to_string_lossy();
    let mut words = solver.command.iter().map(|word| quoted(&word.replace("{instance}", &input)));
    Some(format!(
        "(cd {} && {} < {})",
        quoted(&solver.folder.to_string_lossy()),
        words.join(" "),
        quoted(&input)
    ))
}

fn set(settings: &Settings) -> String {
    let flag = |(name, value)| format!(" --set {name}={}", quoted(&show_value(value)));
    settings.iter().map(flag).collect()
}

fn quoted(word: &str) -> String {
    shlex::try_quote(word).map_or(String::new(), Into::into)
}
