//! This process: its limits, and being told to stop.

use std::process::{self, Command};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};
use std::{fs, io, thread};

use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use signal_hook::consts::{SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;

use super::terminal;

/// Keeps this process's memory out of core files, and on Linux away from debuggers too.
pub(crate) fn forbid_core_dumps() {
    // Lowering a limit cannot fail, and a sandbox that filters these calls is no reason to stop.
    let _ = setrlimit(
        Resource::Core,
        Rlimit {
            current: Some(0),
            maximum: Some(0),
        },
    );
    #[cfg(target_os = "linux")]
    let _ = rustix::process::set_dumpable_behavior(rustix::process::DumpableBehavior::NotDumpable);
}

/// Raises the limit on open files towards `wanted`, and returns what it then is.
pub(crate) fn raise_descriptor_limit(wanted: u64) -> u64 {
    let Rlimit { current, maximum } = getrlimit(Resource::Nofile);
    let (current, raised) = (
        current.unwrap_or(wanted),
        maximum.unwrap_or(wanted).min(wanted),
    );
    let limit = Rlimit {
        current: Some(raised),
        maximum,
    };
    if current < raised && setrlimit(Resource::Nofile, limit).is_ok() {
        raised
    } else {
        current
    }
}

/// Set by the signal handler itself, so before any thread can see a result of the same Ctrl-C.
static INTERRUPTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

pub(crate) fn is_interrupted() -> bool {
    INTERRUPTED.load(Ordering::SeqCst)
}

/// Ctrl-C reaches all processes of a pipeline in one step, so there is nothing to wait for.
pub(crate) fn let_interrupts_arrive() {}

/// On a signal to stop, calls `prepare` on another thread. If that gives a value, the process
/// dies of the signal while holding it.
pub(crate) fn on_interrupt<T>(
    mut prepare: impl FnMut() -> Option<T> + Send + 'static,
) -> io::Result<()> {
    // With a handler, passing the limit on file size is an error of `write` and not a death.
    signal_hook::flag::register(SIGXFSZ, Arc::<AtomicBool>::default())?;
    let stops = heeded(&[SIGHUP, SIGINT, SIGQUIT, SIGTERM]);
    let mut signals = Signals::new(stops.iter().chain(&[SIGCONT]))?;
    for signal in stops {
        signal_hook::flag::register(signal, Arc::clone(&INTERRUPTED))?;
    }
    let watch = move || {
        for signal in signals.forever() {
            if signal == SIGCONT {
                // The shell has put its own modes back while this process was stopped.
                let _ = terminal::hide_typing();
            } else if let Some(_held) = prepare() {
                terminal::restore();
                let _ = signal_hook::low_level::emulate_default_handler(signal);
                process::exit(128 + signal);
            }
        }
    };
    thread::Builder::new().spawn(watch).map(drop)
}

/// Those of `signals` that this process was not told to ignore, as under `nohup` or a shell's `&`.
fn heeded(signals: &[i32]) -> Vec<i32> {
    let by_proc = || {
        let status = fs::read_to_string("/proc/self/status").ok()?;
        let mask = status
            .lines()
            .find_map(|line| line.strip_prefix("SigIgn:"))?;
        let mask = u128::from_str_radix(mask.trim(), 16).ok()?;
        let is_heeded = |signal: &i32| mask >> (signal - 1) & 1 == 0;
        Some(signals.iter().copied().filter(is_heeded).collect())
    };
    by_proc()
        .or_else(|| heeded_by_shell(Command::new("/bin/sh"), signals))
        .unwrap_or_else(|| signals.into())
}

/// Without `/proc`, only `unsafe` could ask the system. But a child inherits what is ignored, and
/// POSIX forbids a shell to trap such a signal.
fn heeded_by_shell(mut shell: Command, signals: &[i32]) -> Option<Vec<i32>> {
    let script = r#"for s; do trap "echo $s" "$s"; kill "-$s" $$; done"#;
    shell.env_clear().args(["-c", script, "sh"]);
    let output = shell.args(signals.iter().map(i32::to_string)).output();
    let output = output.ok().filter(|output| output.status.success())?;
    let numbers = str::from_utf8(&output.stdout).ok()?.lines();
    numbers.map(|number| number.parse().ok()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shell_tells_which_signals_are_ignored() {
        let signals = [SIGHUP, SIGINT, SIGQUIT, SIGTERM];
        for (name, ignored) in [("HUP", SIGHUP), ("INT", SIGINT), ("TERM", SIGTERM)] {
            let mut shell = Command::new("/bin/sh");
            shell.args(["-c", &format!(r#"trap '' {name}; exec /bin/sh "$@""#), "sh"]);
            let mut expected = heeded(&signals);
            expected.retain(|&signal| signal != ignored);
            assert_eq!(heeded_by_shell(shell, &signals), Some(expected));
        }
    }
}
