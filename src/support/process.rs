//! Runs another program so that neither it nor its children outlive our interest in it.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Seek};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::Duration;

use crate::limits::Interrupt;

const LONGEST_NAP: Duration = Duration::from_millis(10);

/// A program that ended by itself.
pub(crate) struct Finished {
    pub status: ExitStatus,
    pub output: BufReader<File>,
    /// The last line of its standard error.
    complaint: Option<String>,
}

impl Finished {
    /// Such as `exit status: 3, "out of memory"`.
    pub fn describe(&self) -> String {
        match &self.complaint {
            Some(line) => format!("{}, {line:?}", self.status),
            None => self.status.to_string(),
        }
    }
}

/// Returns `None` if `interrupt` came first. The program then has `grace` to clean up before it is killed.
pub(crate) fn run(
    command: &mut Command,
    interrupt: &Interrupt,
    grace: Duration,
) -> io::Result<Option<Finished>> {
    // Nameless files, unlike pipes, never fill up and need no reading thread.
    let (mut output, mut errors) = (tempfile::tempfile()?, tempfile::tempfile()?);
    command.stdin(Stdio::null()).stdout(output.try_clone()?).stderr(errors.try_clone()?);
    let mut group = Group::spawn(command)?;
    let Some(status) = group.wait(interrupt)? else {
        group.ask_to_stop();
        group.wait(&Interrupt::default().with_deadline(std::time::Instant::now() + grace))?;
        return Ok(None);
    };
    drop(group);
    output.rewind()?;
    errors.rewind()?;
    let lines = BufReader::new(errors).split(b'\n').map_while(Result::ok);
    let complaint = lines.filter(|line| !line.trim_ascii().is_empty()).last();
    let complaint =
        complaint.map(|line| String::from_utf8_lossy(line.trim_ascii()).chars().take(300).collect());
    Ok(Some(Finished { status, output: BufReader::new(output), complaint }))
}

/// A child that leads a process group of its own, all of which dies on drop.
struct Group(Child);

impl Group {
    fn spawn(command: &mut Command) -> io::Result<Self> {
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(command, 0);
        // Covers our being killed, when nothing is dropped.
        #[cfg(target_os = "linux")]
        // SAFETY: the closure makes one system call, which is allowed between fork and exec.
        unsafe {
            std::os::unix::process::CommandExt::pre_exec(command, || {
                libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGTERM as libc::c_ulong);
                Ok(())
            });
        }
        command.spawn().map(Self)
    }

    fn wait(&mut self, interrupt: &Interrupt) -> io::Result<Option<ExitStatus>> {
        let mut nap = LONGEST_NAP / 50;
        loop {
            let status = self.0.try_wait()?;
            if status.is_some() || interrupt.is_raised() {
                return Ok(status);
            }
            std::thread::sleep(nap);
            nap = LONGEST_NAP.min(nap + nap / 4);
        }
    }

    /// Gives a launcher such as `mpirun` the chance to end what it started elsewhere.
    fn ask_to_stop(&self) {
        #[cfg(unix)]
        self.signal(libc::SIGTERM);
    }

    #[cfg(unix)]
    fn signal(&self, signal: libc::c_int) {
        // SAFETY: `killpg` takes no pointers, and the group is the one that `spawn` made.
        unsafe { libc::killpg(self.0.id() as libc::pid_t, signal) };
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        #[cfg(unix)]
        self.signal(libc::SIGKILL);
        // These fail only if the child is already gone.
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}
