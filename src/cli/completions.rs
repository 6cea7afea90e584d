//! `ratiolab completions`.

use clap::builder::PossibleValuesParser;
use clap_complete::Shell;

use super::output::{Exit, print};
use crate::Result;
use crate::catalogue;

/// Print a script that completes commands, flags and names in a shell
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  source <(ratiolab completions bash)\n  ratiolab completions fish > ~/.config/fish/completions/ratiolab.fish"
)]
pub(super) struct Arguments {
    /// The shell
    shell: Shell,
}

pub(super) fn run(Arguments { shell }: Arguments, parser: clap::Command) -> Result<Exit> {
    // The parser takes any name, so that a wrong one gets our own message with its suggestion.
    let with_names = |argument: clap::Arg| match argument.get_id().as_str() {
        "problem" => argument.value_parser(PossibleValuesParser::new(
            catalogue::PROBLEMS.iter().map(|problem| problem.info().name),
        )),
        "generator" => {
            argument.value_parser(PossibleValuesParser::new(catalogue::generators().into_keys()))
        }
        _ => argument,
    };
    let mut command = parser.mut_subcommands(|command| command.mut_args(with_names));
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "ratiolab", &mut script);
    print(String::from_utf8_lossy(&script).trim_end()).map(|()| Exit::Success)
}
