//! Long work without the GIL, which Ctrl-C still ends.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use pyo3::prelude::*;
use ssmp::Options;

use crate::errors::InputError;

/// Between two looks at the signals.
pub const PAUSE: Duration = Duration::from_millis(50);
/// As much as a main thread has.
const STACK_BYTES: usize = 8 << 20;

pub fn options(threads: Option<usize>, time_limit: Option<f64>) -> PyResult<Options> {
    let duration = |seconds: f64| {
        if seconds.is_nan() || seconds < 0.0 {
            let cause = format!("time_limit is {seconds}, but must be 0 or more seconds");
            return Err(InputError::new_err(cause));
        }
        Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
    };
    let mut options = Options::default();
    options.threads = threads;
    options.time_limit = time_limit.map(duration).transpose()?;
    Ok(options)
}

/// Python handles signals on the calling thread only, so the `work` runs on another. If a handler
/// raises an exception, the work is cancelled through its options.
pub fn interruptible<T: Send>(
    py: Python,
    mut options: Options,
    work: impl FnOnce(&Options) -> T + Send,
) -> PyResult<T> {
    let cancel = Arc::new(AtomicBool::new(false));
    options.cancel = Some(cancel.clone());
    py.detach(|| {
        thread::scope(|scope| {
            let (is_working, working) = mpsc::channel::<()>();
            let builder = thread::Builder::new().stack_size(STACK_BYTES);
            let worker = builder.spawn_scoped(scope, || {
                let _until_it_ends = is_working;
                work(&options)
            })?;
            while working.recv_timeout(PAUSE) == Err(RecvTimeoutError::Timeout) {
                Python::attach(|py| py.check_signals())
                    .inspect_err(|_| cancel.store(true, Ordering::Relaxed))?;
            }
            Ok(worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        })
    })
}
