//! Collects what the validation layer says.

use std::ffi::{CStr, c_void};
use std::sync::{Mutex, PoisonError};

use ash::vk::{self, DebugUtilsMessageSeverityFlagsEXT as Severity, DebugUtilsMessageTypeFlagsEXT as Kind};

use crate::{Error, Result};

pub(super) const LAYER: &CStr = c"VK_LAYER_KHRONOS_validation";

#[derive(Default)]
pub(super) struct Messages(Mutex<Vec<String>>);

impl Messages {
    /// A messenger made from this must be destroyed before `self` moves or is dropped.
    pub fn messenger_info(&self) -> vk::DebugUtilsMessengerCreateInfoEXT<'static> {
        vk::DebugUtilsMessengerCreateInfoEXT::default()
            .message_severity(Severity::WARNING | Severity::ERROR)
            .message_type(Kind::VALIDATION | Kind::PERFORMANCE)
            .pfn_user_callback(Some(collect))
            .user_data(std::ptr::from_ref(self).cast_mut().cast())
    }

    /// Fails with the first message since the last call, if there was one.
    pub fn check(&self) -> Result<()> {
        let messages = std::mem::take(&mut *self.0.lock().unwrap_or_else(PoisonError::into_inner));
        match messages.as_slice() {
            [] => Ok(()),
            [only] => Err(Error::Validation(only.clone())),
            [first, rest @ ..] => Err(Error::Validation(format!("{first} (and {} more)", rest.len()))),
        }
    }
}

unsafe extern "system" fn collect(
    _: Severity,
    _: Kind,
    data: *const vk::DebugUtilsMessengerCallbackDataEXT,
    messages: *mut c_void,
) -> vk::Bool32 {
    // SAFETY: Vulkan passes valid data, and the pointer from `messenger_info`, which outlives the messenger.
    let (text, messages) = unsafe { ((*data).message_as_c_str().unwrap_or_default(), &*messages.cast::<Messages>()) };
    messages.0.lock().unwrap_or_else(PoisonError::into_inner).push(text.to_string_lossy().replace('\n', " "));
    vk::FALSE
}
