//! Result codes, messages and warnings, and the guard that keeps panics on this side of the border.

use std::cell::RefCell;
use std::ffi::{CString, c_char, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Mutex, PoisonError};

use vktess::Error;

/// How a call ended. After a failure `vktess_last_error` says why. Later versions may add codes.
/// cbindgen:rename-all=ScreamingSnakeCase
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub enum VktessResult {
    VktessSuccess = 0,
    /// A pointer or a handle that is needed is null.
    VktessErrorNull = 1,
    /// A handle names something that is gone, or that is another renderer's.
    VktessErrorStaleHandle = 2,
    /// A mesh, a shader or an argument is not valid.
    VktessErrorInvalid = 3,
    /// The request is valid, but this device, model or version cannot serve it.
    VktessErrorUnsupported = 4,
    /// A model has more instances in a frame than its `max_instances`.
    VktessErrorTooManyInstances = 5,
    /// A buffer of yours ends before all that is to be read from it.
    VktessErrorBufferTooSmall = 6,
    /// No frame is known to be done yet.
    VktessErrorNotReady = 7,
    VktessErrorOutOfMemory = 8,
    /// Destroy the renderer.
    VktessErrorDeviceLost = 9,
    /// Any other failure of a Vulkan call.
    VktessErrorVulkan = 10,
    /// A bug in vktess. If the call was on a renderer, that can only be destroyed.
    VktessErrorInternal = 11,
}

use VktessResult::*;

pub(crate) type Result<T> = std::result::Result<T, Failure>;

pub(crate) struct Failure {
    code: VktessResult,
    message: String,
}

impl Failure {
    pub fn new(code: VktessResult, message: impl Into<String>) -> Self {
        Self { code, message: message.into() }
    }

    pub fn null(name: &str) -> Self {
        Self::new(VktessErrorNull, format!("`{name}` is null"))
    }

    pub fn invalid(message: impl Into<String>) -> Self {
        Self::new(VktessErrorInvalid, message)
    }

    /// Says which element of an array is at fault.
    pub fn at(self, element: &str, index: usize) -> Self {
        Self::new(self.code, format!("{element} {index}: {}", self.message))
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let code = match error {
            Error::StaleHandle(_) => VktessErrorStaleHandle,
            Error::Unsupported(_) | Error::NoDevice(_) => VktessErrorUnsupported,
            Error::TooManyInstances { .. } => VktessErrorTooManyInstances,
            Error::BufferTooSmall { .. } => VktessErrorBufferTooSmall,
            Error::OutOfMemory => VktessErrorOutOfMemory,
            Error::DeviceLost => VktessErrorDeviceLost,
            Error::Vulkan(_) => VktessErrorVulkan,
            _ => VktessErrorInvalid,
        };
        Self::new(code, error.to_string())
    }
}

thread_local! {
    static LAST_ERROR: RefCell<CString> = RefCell::default();
}

/// Runs the body of an exported function.
pub(crate) fn guard(body: impl FnOnce() -> Result<()>) -> VktessResult {
    // What a panic leaves half changed is behind a renderer's lock, which it poisons.
    let outcome = catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref::<&str>().copied());
        Err(Failure::new(VktessErrorInternal, format!("vktess has a bug: {}", text.unwrap_or("a panic"))))
    });
    let Err(failure) = outcome else { return VktessSuccess };
    // The destructor of a C++ static may call us after the thread's own storage has gone.
    let _ = LAST_ERROR.try_with(|last| last.replace(to_c(&failure.message)));
    failure.code
}

fn to_c(text: &str) -> CString {
    CString::new(text.replace('\0', " ")).unwrap_or_default()
}

/// One line of UTF-8 on why this thread's latest failed call failed. It is never null, and lasts until the next fails.
#[unsafe(no_mangle)]
pub extern "C" fn vktess_last_error() -> *const c_char {
    LAST_ERROR.try_with(|last| last.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

/// Gets one line of UTF-8, on the thread of the call that found something amiss and went on. It must not call vktess.
pub type VktessWarningCallback = Option<unsafe extern "C" fn(user_data: *mut c_void, message: *const c_char)>;

struct Listener {
    callback: VktessWarningCallback,
    user_data: *mut c_void,
}

// SAFETY: the pointer only goes back to the callback, which is told that any thread may call it.
unsafe impl Send for Listener {}

struct Logger(Mutex<Listener>);

static LOGGER: Logger = Logger(Mutex::new(Listener { callback: None, user_data: std::ptr::null_mut() }));

impl log::Log for Logger {
    fn enabled(&self, metadata: &log::Metadata) -> bool {
        metadata.level() <= log::Level::Warn
    }

    fn log(&self, record: &log::Record) {
        let listener = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(callback) = listener.callback.filter(|_| self.enabled(record.metadata())) {
            // SAFETY: the host has vouched for the callback, and the lock keeps it from being replaced meanwhile.
            unsafe { callback(listener.user_data, to_c(&record.args().to_string()).as_ptr()) }
        }
    }

    fn flush(&self) {}
}

/// Sends all warnings of the process to `callback`, one at a time. With null, as at the start, they are dropped.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn vktess_set_warning_callback(callback: VktessWarningCallback, user_data: *mut c_void) {
    *LOGGER.0.lock().unwrap_or_else(PoisonError::into_inner) = Listener { callback, user_data };
    if log::set_logger(&LOGGER).is_ok() {
        log::set_max_level(log::LevelFilter::Warn);
    }
}
