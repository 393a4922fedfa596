//! Runs another program so that neither it nor its children outlive our interest in it.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Seek};
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use itertools::Itertools;

use crate::limits::Interrupt;

const LONGEST_NAP: Duration = Duration::from_millis(10);
/// Programs whose children have process groups of their own, or other machines, so that only they can stop them.
const LAUNCHERS: [&str; 5] = ["mpirun", "mpiexec", "orterun", "prterun", "srun"];
/// Open MPI takes two seconds over ranks that ignore its first signal.
pub(crate) const LAUNCHER_GRACE: Duration = Duration::from_secs(5);

pub(crate) fn is_launcher(name: &str) -> bool {
    LAUNCHERS.iter().any(|launcher| name.split('.').next() == Some(launcher))
}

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

/// A program whose output goes to nameless files, which unlike pipes never fill up and need no reading thread.
pub(crate) struct Running {
    group: Group,
    output: File,
    errors: File,
}

impl Running {
    pub fn start(command: &mut Command) -> io::Result<Self> {
        let (output, errors) = (tempfile::tempfile()?, tempfile::tempfile()?);
        command.stdin(Stdio::null()).stdout(output.try_clone()?).stderr(errors.try_clone()?);
        Ok(Self { group: Group::spawn(command)?, output, errors })
    }

    /// Waits until it has printed something or ended. Returns false if `interrupt` came first.
    pub fn wait_for_output(&mut self, interrupt: &Interrupt) -> io::Result<bool> {
        wait_until(interrupt, || Ok(self.output.metadata()?.len() > 0 || self.group.has_ended()?))
    }

    /// Returns `None` if `interrupt` came first. The program then has `grace` to clean up before it is killed.
    pub fn finish(self, interrupt: &Interrupt, grace: Duration) -> io::Result<Option<Finished>> {
        let Self { mut group, mut output, mut errors } = self;
        if !wait_until(interrupt, || group.has_ended())? {
            return group.stop(grace).map(|()| None);
        }
        let status = group.leader.wait()?;
        drop(group);
        output.rewind()?;
        errors.rewind()?;
        let lines = BufReader::new(errors).split(b'\n').map_while(Result::ok);
        let complaint = lines.filter(|line| !line.trim_ascii().is_empty()).last();
        let complaint =
            complaint.map(|line| String::from_utf8_lossy(line.trim_ascii()).chars().take(300).collect());
        Ok(Some(Finished { status, output: BufReader::new(output), complaint }))
    }
}

/// Returns false if `interrupt` came first.
fn wait_until(interrupt: &Interrupt, mut is_done: impl FnMut() -> io::Result<bool>) -> io::Result<bool> {
    let mut nap = LONGEST_NAP / 50;
    while !is_done()? {
        if interrupt.is_raised() {
            return Ok(false);
        }
        std::thread::sleep(nap);
        nap = LONGEST_NAP.min(nap + nap / 4);
    }
    Ok(true)
}

/// A child that leads a process group of its own, all of which dies on drop.
struct Group {
    leader: Child,
    is_led_by_launcher: bool,
}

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
        let name = Path::new(command.get_program()).file_name().unwrap_or_default();
        let is_led_by_launcher = is_launcher(&name.to_string_lossy());
        Ok(Self { leader: command.spawn()?, is_led_by_launcher })
    }

    fn has_ended(&mut self) -> io::Result<bool> {
        Ok(self.leader.try_wait()?.is_some())
    }

    /// Asks the group to end, and waits for `grace`, or longer for a launcher.
    fn stop(&mut self, grace: Duration) -> io::Result<()> {
        #[cfg(unix)]
        self.signal(libc::SIGTERM);
        let asked = Instant::now();
        let until = |time| Interrupt::default().with_deadline(asked + time);
        wait_until(&until(grace), || self.has_ended())?;
        wait_until(&until(LAUNCHER_GRACE), || Ok(!self.has_launcher()?)).map(drop)
    }

    /// Linux shows the whole group, and so a launcher that a script started.
    fn has_launcher(&mut self) -> io::Result<bool> {
        let group = self.leader.id().to_string();
        let is_live_launcher = |process: fs::DirEntry| {
            // Such as `71 (mpirun) S 70 69`: its id, name, state, parent and group.
            let status = fs::read_to_string(process.path().join("stat")).ok()?;
            let (name, rest) = status.split_once('(')?.1.rsplit_once(')')?;
            let (state, _, its_group) = rest.split_whitespace().next_tuple()?;
            Some(its_group == group && state != "Z" && is_launcher(name))
        };
        let mut processes = fs::read_dir("/proc").into_iter().flatten().flatten();
        Ok(self.is_led_by_launcher && !self.has_ended()?
            || processes.any(|process| is_live_launcher(process) == Some(true)))
    }

    #[cfg(unix)]
    fn signal(&self, signal: libc::c_int) {
        // SAFETY: `killpg` takes no pointers, and the group is the one that `spawn` made.
        unsafe { libc::killpg(self.leader.id() as libc::pid_t, signal) };
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        #[cfg(unix)]
        self.signal(libc::SIGKILL);
        // These fail only if the child is already gone.
        let _ = self.leader.kill();
        let _ = self.leader.wait();
    }
}
