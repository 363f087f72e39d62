//! The comparison with markovianbandit.

use std::process::Command;

use crate::shell::{self, pip_install, root, virtual_environment};

pub(crate) fn run(arguments: &[String]) -> anyhow::Result<()> {
    let python = virtual_environment(&root().join("target/peer-venv"))?;
    shell::run(pip_install(&python).arg("./crates/blinq-py[test]").current_dir(root()))?;
    let mut command = Command::new(python);
    command.arg(root().join("benches/peer.py")).args(arguments);
    // These would hold the peer's BLAS to an older, slower kernel.
    shell::run(command.env_remove("OPENBLAS_CORETYPE").env_remove("OPENBLAS_L2_SIZE"))
}
