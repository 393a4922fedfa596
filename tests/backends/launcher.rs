//! Solvers under Open MPI, with two ranks on this machine.

use std::fs;
use std::path::Path;
use std::time::Duration;

use clausal::backend::{Budget, External, Interrupt, Outcome};
use clausal::proto::CpSolverStatus;
use clausal::{CancelHandle, Options};

use crate::installed::is_installed;
use crate::suite::loaded;
use crate::support::sample;

/// Keeps to the loopback interface, and runs in a container with one core.
const MPIRUN: &str = "mpirun --allow-run-as-root --oversubscribe --bind-to none --host localhost:2 -np 2 \
    --mca oob_tcp_if_include lo --mca btl self";

/// The command line that runs `body` as each rank, in `folder`, with the formula as `$1`.
fn launch(folder: &Path, body: &str) -> String {
    fs::write(folder.join("rank.sh"), format!("cd \"$(dirname \"$0\")\"\n{body}\n")).unwrap();
    format!("{MPIRUN} sh {}/rank.sh {{}}", folder.display())
}

#[test]
fn an_optimum_is_proved_through_mpirun() {
    if is_installed("mpirun") && is_installed("cadical") {
        let folder = tempfile::tempdir().unwrap();
        // As in a distributed solver, one rank speaks. A status other than 0 would abort the others.
        let body = r#"[ "$OMPI_COMM_WORLD_RANK" = 0 ] || exec > /dev/null; cadical -q "$1"; exit 0"#;
        let solver = External::new(&launch(folder.path(), body)).unwrap();
        let response = clausal::solve(&sample(), &Options::new().workers(1).backend(solver));
        assert_eq!((response.status(), response.objective_value), (CpSolverStatus::Optimal, 30.5));
    }
}

#[test]
fn no_rank_outlives_an_interrupt() {
    if !is_installed("mpirun") {
        return;
    }
    // A shell ends at the first signal, and leaves behind the launcher that it started.
    for (before, after) in [("", ""), ("sh -c '", "; exit'")] {
        let (folder, handle) = (tempfile::tempdir().unwrap(), CancelHandle::new());
        let body = "trap '' TERM; echo $$ > $$; mv $$ rank$OMPI_COMM_WORLD_RANK; exec sleep 600";
        let solver = External::new(&format!("{before}{}{after}", launch(folder.path(), body))).unwrap();
        let ranks = ["rank0", "rank1"].map(|name| folder.path().join(name));
        let budget = Budget::new(None, Interrupt::default().with_handle(handle.clone()));
        let outcome = std::thread::scope(|scope| {
            let call = scope.spawn(|| loaded(&solver, &[]).solve(&[], &budget));
            while !call.is_finished() && !ranks.iter().all(|rank| rank.exists()) {
                std::thread::sleep(Duration::from_millis(5));
            }
            handle.cancel();
            call.join().unwrap()
        });
        assert_eq!(outcome.unwrap(), Outcome::Unknown);
        for rank in ranks {
            // A process that has ended has no command line, even before it is reaped.
            let id = fs::read_to_string(rank).unwrap();
            assert_eq!(fs::read(format!("/proc/{}/cmdline", id.trim())).unwrap_or_default(), b"", "{before}");
        }
    }
}
