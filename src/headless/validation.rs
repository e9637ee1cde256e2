//! Collects what the validation layer says.

use std::ffi::{CStr, c_void};
use std::sync::{Mutex, PoisonError};

use ash::vk::{self, DebugUtilsMessageSeverityFlagsEXT as Severity, DebugUtilsMessageTypeFlagsEXT as Kind};

use crate::error::{Error, Result};

pub(super) const LAYER: &CStr = c"VK_LAYER_KHRONOS_validation";
/// The version of the layer from which it is given [`follow_shader_accesses`].
pub(super) const FIRST_WITH_SETTINGS: u32 = vk::make_api_version(0, 1, 4, 0);

/// Older layers always check the barriers between shaders. Current ones look only at copies and attachments unless they
/// get this setting, and so would miss nearly every barrier that a frame could lack.
pub(super) fn follow_shader_accesses() -> vk::LayerSettingEXT<'static> {
    static ON: vk::Bool32 = vk::TRUE;
    let setting = vk::LayerSettingEXT::default()
        .layer_name(LAYER)
        .setting_name(c"syncval_shader_accesses_heuristic")
        .ty(vk::LayerSettingTypeEXT::BOOL32);
    // The builder's `values` would count bytes.
    vk::LayerSettingEXT { value_count: 1, p_values: std::ptr::from_ref(&ON).cast(), ..setting }
}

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
