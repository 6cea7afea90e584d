//! The command, with algorithms of the caller's own.

use std::process::ExitCode;

use serde::Serialize;

use crate::Result;
use crate::problems::added::{self, Added};
use crate::problems::{Control, catalogue};

/// The `ratiolab` command with more algorithms. They can be named in configs and in `solve`, and get
/// the same checker and limits as the built-in ones.
///
/// ```no_run
/// use ratiolab::cli::Lab;
/// use ratiolab::problems::towers::{Instance, Solution};
///
/// fn main() -> std::process::ExitCode {
///     Lab::new()
///         .with_algorithm("tower-network", "twice-as-tall", |instance: &Instance, _control| {
///             let height = 2.0 * instance.params().obstacle_height;
///             Ok(Solution { heights: vec![height; instance.points().len()] })
///         })
///         .main()
/// }
/// ```
#[derive(Default)]
pub struct Lab {
    algorithms: Vec<Result<Added>>,
}

impl Lab {
    /// The command as it is built in.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds an algorithm to `problem`, in place of any built-in one of that name.
    ///
    /// `I` is the problem's instance type and `S` its solution type; [`main`](Self::main) reports an
    /// unknown problem or a wrong `I`. A stored run is reused only by the very same executable.
    #[must_use]
    pub fn with_algorithm<I: 'static, S: Serialize + 'static>(
        mut self,
        problem: &str,
        name: &'static str,
        solve: impl Fn(&I, &mut Control<'_, S>) -> Result<S> + Send + Sync + 'static,
    ) -> Self {
        self.algorithms.push(catalogue::problem(problem).and_then(|problem| {
            Added::new(problem.info().name, problem.instance_type(), name, solve)
        }));
        self
    }

    /// Runs the command, as [`cli::main`](super::main) does.
    pub fn main(self) -> ExitCode {
        let added: Result<Vec<Added>> = self.algorithms.into_iter().collect();
        match added.and_then(added::register) {
            Ok(()) => super::main(),
            Err(error) => super::exit_code(Err(error)),
        }
    }
}
